#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/verilog.hpp>

#include "network/reading/structure.hpp"
#include "network/rtl/rtl_table.hpp"

namespace flitloom::detail {
namespace {

class VerilogTable : RtlTable {
 public:
  using RtlTable::RtlTable;

  [[nodiscard]] RtlDescription description() const {
    RtlDescription read{.name = table_.substr(table_.find('.') + 1),
                        .sources = sources(),
                        .whole_network = get<bool>("whole_network"),
                        .clock = required("clock", "the clock pin"),
                        .reset = texts("reset"),
                        .reset_cycles = get<Cycle>("reset_cycles"),
                        .idle_cycles = get<Cycle>("idle_cycles"),
                        .ties = texts("ties"),
                        .valid = required("valid", "the input and the output that mark a flit"),
                        .vc = texts("vc"),
                        .data = required("data", "the input and the output that carry a flit"),
                        .side_bands = texts("side_bands"),
                        .head_fields = texts("head_fields"),
                        .second_fields = texts("second_fields"),
                        .flit_fields = texts("flit_fields"),
                        .changed = texts("changed")};
    if (read.whole_network && !read.side_bands.empty()) {
      settings_.refuse(key("side_bands"),
                       "side bands run between routers, which a whole network wires itself");
    }
    read.ports = read.whole_network ? Texts() : texts("ports");
    read_flow(read);
    read_rules(read);
    return read;
  }

 private:
  void read_flow(RtlDescription& read) const {
    for (const auto flow :
         {RtlDescription::Flow::ready, RtlDescription::Flow::credit, RtlDescription::Flow::stop}) {
      const char* const name = RtlDescription::name_of(flow);
      if (const Texts pins = texts(name); !pins.empty()) {
        if (!read.back.empty()) {
          settings_.refuse(key(name), "give only one of ready, credit and stop");
        }
        read.flow = flow;
        read.back = pins;
      }
    }
    read.rules.can_stall = get<bool>("can_stall");
    if (read.back.empty() && read.rules.can_stall) {
      settings_.refuse(table_,
                       "give the pins of the flow control as ready, credit or stop, or can_stall = "
                       "false if there are none");
    }
  }

  void read_rules(RtlDescription& read) const {
    RtlRules& rules = read.rules;
    rules.vcs = get<unsigned>("vcs");
    if (read.flow == RtlDescription::Flow::credit) {
      if (!given("credits")) {
        settings_.refuse(key("credits"),
                         "this key is missing; give the depth of a channel's buffer");
      }
      read.credit_vc = texts("credit_vc");
      rules.credits = get<unsigned>("credits");
      rules.node_credits = given("node_credits") ? get<unsigned>("node_credits") : rules.credits;
      rules.exit_credits = given("exit_credits") ? get<unsigned>("exit_credits") : rules.credits;
      rules.needs_empty_vc = get<bool>("needs_empty_vc");
    }
    rules.picks_late = given("picks_late") && get<bool>("picks_late");
    rules.takes_late = given("takes_late") && get<bool>("takes_late");
    rules.node_vcs = given("node_vcs") ? 0 : static_cast<std::uint32_t>(low_bits(rules.vcs));
    for (const std::int64_t vc : given("node_vcs") ? get<Integers>("node_vcs") : Integers()) {
      rules.node_vcs |= 1U << vc;
    }
    if (rules.node_vcs == 0 || rules.node_vcs >> rules.vcs != 0) {
      settings_.refuse(key("node_vcs"), fmt::format("give channels from 0 to {}", rules.vcs - 1));
    }
    rules.loops_back = get<bool>("loops_back");
    rules.keeps_order = get<bool>("keeps_order");
    rules.holds_flits = read.flow == RtlDescription::Flow::ready && get<bool>("holds_flits");
    rules.interleaves = get<bool>("interleaves");
    for (const DisturbanceRow& row : disturbance_rows) {
      rules.allowed.*row.is_on = get<bool>(row.key);
    }
    rules.allowed.resets_in_traffic = rules.allowed.resets_in_traffic && !read.reset.empty();
    rules.routes = read.whole_network ? RtlRules::Routes::any : get<RtlRules::Routes>("routes");
    rules.patience_cycles = get<Cycle>("patience_cycles");
  }
};

}  // namespace

std::string chosen_rtl(const Settings& settings) {
  Names names;
  Names tables;
  for (const std::string kind : {"verilog", "axi"}) {
    for (const std::string& name : settings.members(kind)) {
      tables.push_back(fmt::format("{}.{}", kind, name));
      if (same_name(name, "model") || match_name(name, names)) {
        settings.refuse(
            first_key_in(settings, tables.back()),
            fmt::format("the name {} stands for {}; choose another", name,
                        same_name(name, "model") ? "the [router] table" : "a [verilog] table"));
      }
      names.push_back(name);
    }
  }
  if (!settings.given("rtl.router") && tables.size() <= 1) {
    return tables.empty() ? "" : tables[0];
  }
  names.emplace_back("model");
  tables.emplace_back();
  const Names typed = settings.given("rtl.router") ? settings.get<Names>("rtl.router") : Names();
  const auto name = typed.size() == 1 ? match_name(typed[0], names) : std::nullopt;
  if (!name) {
    settings.refuse("rtl.router", "choose one of " + joined(names, ", "));
  }
  std::string chosen =
      tables[static_cast<std::size_t>(std::ranges::find(names, *name) - names.begin())];
  for (const std::string& other : tables) {
    settings.set_aside(other == chosen ? "" : other);
  }
  settings.set_aside(chosen.empty() ? "rtl.stalls" : "");
  return chosen;
}

std::string chosen_verilog(const Settings& settings) {
  std::string table = chosen_rtl(settings);
  return table.starts_with("verilog.") ? table : "";
}

void refuse_description(const Settings& settings, const std::string& table,
                        const DescriptionError& error) {
  constexpr std::size_t most_named = 3;
  Names nearest;
  for (Names rest = error.known; !rest.empty() && nearest.size() < most_named;) {
    const std::string name = nearest_name(error.typed, rest);
    nearest.push_back(in_quotes(name));
    std::erase(rest, name);
  }
  settings.refuse(
      table + "." + error.key,
      error.what() + (nearest.empty() ? "" : "; the nearest names are " + joined(nearest, ", ")));
}

std::shared_ptr<DescribedNetwork> read_verilog(const Settings& settings, const std::string& table,
                                               const std::shared_ptr<const Topology>& topology) {
  try {
    return std::make_shared<DescribedNetwork>(VerilogTable(settings, table).description(),
                                              topology);
  } catch (const DescriptionError& error) {
    refuse_description(settings, table, error);
  }
}

std::vector<std::string> verilog_inputs(Settings& settings, const Catalogue& catalogue) {
  const std::string table = chosen_rtl(settings);
  try {
    if (table.starts_with("axi.")) {
      const axi::Design design(RtlTable(settings, table).axi_description());
      return {design.inputs.begin(), design.inputs.end()};
    }
    if (!table.empty()) {
      const auto network = read_verilog(settings, table, read_topology(settings, catalogue));
      return {network->inputs.begin(), network->inputs.end()};
    }
  } catch (const ModelError&) {
    return {};
  }
  return {};
}

}  // namespace flitloom::detail
