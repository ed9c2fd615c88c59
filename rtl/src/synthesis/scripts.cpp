#include "synthesis/scripts.hpp"

#include <fmt/core.h>

namespace flitloom::detail {
namespace {

// Without buffers and sizing, one gate would drive a whole flit's multiplexers. -p buffers the
// outputs of flip-flops too, which are inputs to ABC.
constexpr const char* abc_script = R"(strash
&get -n
&st
&nf
&put
topo
buffer -p
upsize
dnsize
stime -p
)";

// Yosys's own `synth`, without the passes that are slow and gain nothing here. Enables and
// synchronous resets stay logic, which ABC can then merge with the rest. Yosys would put the folder
// before a relative path, and ABC takes no blank in one.
constexpr const char* mapping_steps = R"(proc
chformal -remove
delete t:$print
flatten
opt_expr
opt_clean
opt -fast -nodffe -nosdff
wreduce
peepopt
opt_clean
alumacc
memory -nomap -nordff
opt -fast -full -nodffe -nosdff
memory_map
setattr -unset init
opt -fast -full -nodffe -nosdff
techmap
opt -fast -nodffe -nosdff
rename -wire t:$_*DFF*
dfflibmap -liberty cells.lib
abc -nocleanup -liberty /proc/self/cwd/cells.lib -constr /proc/self/cwd/pins.abc -script /proc/self/cwd/map.abc
opt_clean -purge
write_verilog -noattr -noexpr -simple-lhs netlist.v
)";

// The period is longer than any path, so that a slack of less than half of it tells of a path
// between a rising and a falling edge.
constexpr const char* timing_steps = R"(set period 1000
create_clock -name clock -period $period [get_ports clk_i]
create_clock -name outside -period $period
proc bus_of {name} { regsub {\[[0-9]+\]$} $name {} }
foreach port [all_inputs] {
  set bus [bus_of [get_full_name $port]]
  if {[string match *_i $bus] && $bus ni {clk_i straps_i}} { lappend inputs($bus) $port }
}
foreach bus [array names inputs] {
  set_input_delay 0 -clock outside $inputs($bus)
  set_driving_cell -lib_cell $buffer $inputs($bus)
}
set_output_delay 0 -clock outside [all_outputs]
set_load $load [all_outputs]

proc print_paths {from starts} {
  global period
  foreach {clock count} [list clock 1 outside [llength [all_outputs]]] {
    set seen {}
    foreach end [find_timing_paths -from $starts -to [get_clocks $clock] \
                     -group_count $count -sort_by_slack] {
      set last [get_full_name [[$end vertex] pin]]
      set to [expr {$clock eq "clock" ? "" : [bus_of $last]}]
      if {[lsearch -exact $seen $to] >= 0} continue
      lappend seen $to
      set ns [expr {$period - 1e9 * [$end slack]}]
      if {$ns > $period / 2} { set ns [expr {2 * $ns - $period}] }
      set first [get_full_name [get_property $end startpoint]]
      puts [join [list path $from $to [format %.3f $ns] $first $last] \t]
    }
  }
}
print_paths "" [get_clocks clock]
foreach bus [lsort [array names inputs]] { print_paths $bus $inputs($bus) }
report_checks -fields {capacitance slew} -digits 3
check_setup -loops
puts timed
)";

/// A header is only included.
std::string line_for_each_source(const SynthesisJob& job, const char* start) {
  std::string text;
  for (const SourceText& source : job.sources) {
    text += source.name.ends_with("vh") ? "" : fmt::format("{}\"./{}\"\n", start, source.name);
  }
  return text;
}

std::string reading_text(const SynthesisJob& job, bool with_slang) {
  if (with_slang) {
    std::string text = fmt::format(
        "read_slang -f sources.f --top {} --single-unit --keep-hierarchy --ignore-assertions "
        "--ignore-timing "
        "--allow-use-before-declare --compat vcs",
        job.top);
    for (const std::string& parameter : job.parameters) {
      text += " -G " + parameter;
    }
    return text + '\n';
  }
  const std::string text = line_for_each_source(job, "read_verilog -sv -defer ");
  std::string settings;
  for (const std::string& parameter : job.parameters) {
    const std::size_t sign = parameter.find('=');
    settings += fmt::format(" -set {} {}", parameter.substr(0, sign), parameter.substr(sign + 1));
  }
  return settings.empty() ? text
                          : fmt::format("{}chparam{} $abstract\\{}\n", text, settings, job.top);
}

std::string mapping_text(const SynthesisJob& job, bool with_slang) {
  std::string text =
      reading_text(job, with_slang) + fmt::format("hierarchy -check -top {}\n", job.top);
  for (const auto* modules : {&job.buffer_modules, &job.switch_modules}) {
    for (const std::string& module : *modules) {
      text += fmt::format("setattr -mod -set keep_hierarchy 1 *{}*\n", module);
    }
  }
  return text + mapping_steps;
}

}  // namespace

std::map<std::string, std::string> files_of_flow(const SynthesisJob& job,
                                                 const CellLibrary& library, bool with_slang) {
  std::map<std::string, std::string> files = {
      {"cells.lib", library.liberty},
      {"map.abc", abc_script},
      {"sources.f", line_for_each_source(job, "")},
      {"pins.abc", fmt::format("set_driving_cell {}\nset_load {:.4f}\n", library.buffer,
                               1000 * library.load_pf())},
      {mapping_script, mapping_text(job, with_slang)},
      {timing_script,
       fmt::format("read_liberty cells.lib\nread_verilog {}\nlink_design {}\n"
                   "set_cmd_units -time ns -capacitance pF\nset buffer {}\nset load {:.6f}\n{}",
                   netlist_file, job.top, library.buffer, library.load_pf(), timing_steps)}};
  for (const SourceText& source : job.sources) {
    files.emplace(source.name, source.text);
  }
  return files;
}

}  // namespace flitloom::detail
