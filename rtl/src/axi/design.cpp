// Reads the pins, and writes the module that joins them to Flitloom's words.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <flitloom/kernel/detail/joined.hpp>
#include <map>

#include "axi/ports.hpp"
#include "described/interfaces.hpp"
#include "described/selection.hpp"
#include "described/wrapper.hpp"
#include "verilator/tools.hpp"

namespace flitloom::detail::axi {
namespace {

/// "LEFT = RIGHT", or only the left side.
std::pair<std::string, std::string> optional_sides(const std::string& text, const char* key) {
  return sides_of(text.find('=') == std::string::npos ? text + "=" : text, key);
}

/// What a signal is if the RTL lacks it.
std::uint32_t default_of(const Port& port, Channel channel, Signal signal) {
  return signal == size    ? static_cast<std::uint32_t>(std::countr_zero(port.data_bytes))
         : signal == burst ? 1
         : signal == ready || signal == last || signal == (channel == t ? keep : strb)
             ? ~std::uint32_t{0}
             : 0;
}

class Wiring {
 public:
  Wiring(Design& design, std::vector<Pin> pins)
      : design_(design), pins_(std::move(pins)), drivers_(pins_.size()) {}

  std::string wrapper(const std::string& module) && {
    const Description& description = design_.description;
    if (const auto pin = std::ranges::find(pins_, Pin::Kind::whole_interface, &Pin::kind);
        pin != pins_.end()) {
      throw DescriptionError(
          "interfaces",
          fmt::format("the port {} has no modport, so nothing says who drives its signals",
                      pin->name));
    }
    PortFinder finder(pins_, description.unused);
    std::ranges::for_each(description.clocks, [&](const std::string& own) { add_clock(own); });
    for (const std::string& entry : description.resets) {
      const auto [pin, clock] = optional_sides(entry, "reset");
      const PinSelection bits = select_bits(pins_, pin, Pin::Direction::input, "reset");
      drive(bits, fmt::format("{}reset_{}", bits.inverted ? "!" : "", clock_named(clock, "reset")));
    }
    add_ports(finder);
    add_ties(finder.taken);
    design_.strangers = finder.strangers;
    return text(module);
  }

 private:
  struct Driver {
    std::uint32_t bits;
    std::string source;
  };

  void drive(const PinSelection& bits, const std::string& bit) {
    drivers_[bits.pin][bits.offset] = {bits.bits, fmt::format("{{{}{{{}}}}}", bits.bits, bit)};
  }

  /// Clocks of one period are one clock.
  void add_clock(const std::string& entry) {
    const auto [pin, text] = optional_sides(entry, "clock");
    double cycles = 1;
    const char* const end = text.data() + text.size();
    if (!text.empty() && (std::from_chars(text.data(), end, cycles).ptr != end ||
                          !(cycles >= 0.01 && cycles <= 100) || (clocks_.empty() && cycles != 1))) {
      throw DescriptionError("clock", fmt::format("in '{}', give the period as 0.01 to 100 cycles "
                                                  "of the first clock",
                                                  entry));
    }
    std::vector<std::uint64_t>& periods = design_.periods;
    const auto period = static_cast<std::uint64_t>(std::llround(cycles * Design::ticks_of_a_cycle));
    const auto clock = static_cast<unsigned>(std::ranges::find(periods, period) - periods.begin());
    if (clock == Design::max_clocks) {
      throw DescriptionError("clock", "the limit is 8 different periods");
    }
    periods.resize(std::max<std::size_t>(periods.size(), clock + 1), period);
    clocks_[pin] = clock;
    drive(select_bits(pins_, pin, Pin::Direction::input, "clock"), fmt::format("clock_{}", clock));
  }

  [[nodiscard]] unsigned clock_named(const std::string& name, const char* key) const {
    if (!name.empty() && !clocks_.contains(name)) {
      Texts known;
      std::ranges::transform(clocks_, std::back_inserter(known),
                             [](auto& own) { return own.first; });
      throw DescriptionError(key, fmt::format("'{}' is not among the clocks", name), name, known);
    }
    return name.empty() ? 0 : clocks_.at(name);
  }

  void add_ports(PortFinder& finder) {
    std::vector<FoundPort> all;
    for (const std::string& entry : design_.description.ports) {
      const auto [prefix, clock] = optional_sides(entry, "ports");
      for (FoundPort& found : finder.find(prefix)) {
        found.port.clock = clock_named(clock, "ports");
        if (std::ranges::any_of(
                all, [&](const FoundPort& one) { return one.port.name == found.port.name; })) {
          throw DescriptionError("ports",
                                 fmt::format("the port {} is named twice", found.port.name));
        }
        all.push_back(std::move(found));
      }
      if (all.size() > Design::max_ports) {
        throw DescriptionError("ports", "the limit is 256 ports");
      }
    }
    std::stable_partition(all.begin(), all.end(),
                          [](const FoundPort& own) { return own.port.has_manager; });
    for (FoundPort& found : all) {
      Port& port = found.port;
      if (port.has(t) != all[0].port.has(t) || (port.has(t) && (port.has(aw) || port.has(ar)))) {
        throw DescriptionError("ports", "give either streams or ports with addresses, not both");
      }
      for (unsigned index = 0; index < channel_count; ++index) {
        const auto channel = static_cast<Channel>(index);
        port.first_word[channel] = words_;
        words_ += port.words(channel);
        for (unsigned signal = 0; port.has(channel) && signal < signal_count; ++signal) {
          if ((places[signal].channels >> channel & 1U) != 0) {
            add_signal(found, channel, static_cast<Signal>(signal));
          }
        }
      }
      design_.managers += port.has_manager ? 1 : 0;
      design_.ports.push_back(port);
    }
    if (design_.managers == 0 || (design_.is_stream() && design_.managers == all.size())) {
      throw DescriptionError("ports", fmt::format("no port {} the design; add its prefix",
                                                  design_.managers == 0 ? "leads into" : "leaves"));
    }
  }

  void add_signal(const FoundPort& found, Channel channel, Signal signal) {
    const Port& port = found.port;
    const SignalPlace& place = places[signal];
    const unsigned bits = port.bits[channel][signal];
    const bool is_input = port.sends(channel) != (signal == ready);
    const auto [pin, offset] = found.wires[channel][signal];
    std::uint32_t word = port.first_word[channel] + place.word;
    if (!is_input && channel == t && signal == strb) {
      return;
    }
    for (unsigned done = 0; done < bits; done += 32, ++word) {
      const unsigned count = std::min(bits - done, 32U);
      if (is_input) {
        held_[word] = port.clock;
        drivers_[pin][offset + done] = {count,
                                        fmt::format("in_{}[{} +: {}]", word, place.shift, count)};
      } else {
        outputs_[word].push_back(
            fmt::format("32'(pin_{}[{} +: {}]) << {}", pin, offset + done, count, place.shift));
      }
    }
    const std::uint32_t otherwise = default_of(port, channel, signal);
    for (unsigned done = 0; bits == 0 && !is_input && otherwise != 0 && done < place.most_bits;
         done += 32) {
      const std::uint32_t mask = ~std::uint32_t{0} >> (32 - std::min(place.most_bits, 32U));
      outputs_[word++].push_back(fmt::format("32'd{}", (otherwise & mask) << place.shift));
    }
  }

  void add_ties(const std::vector<bool>& taken) {
    std::string others;
    for (const std::string& entry : design_.description.ties) {
      const auto [pin, value] = sides_of(entry, "ties");
      if (pin == "*" && value != "0") {
        throw DescriptionError("ties", "all other inputs can only be tied to 0");
      }
      if (pin == "*") {
        others = value;
        continue;
      }
      const PinSelection bits = select_bits(pins_, pin, Pin::Direction::input, "ties");
      drivers_[bits.pin][bits.offset] = {bits.bits, value};
    }
    Texts open;
    for (std::size_t pin = 0; pin < pins_.size(); ++pin) {
      if (pins_[pin].direction == Pin::Direction::input && !taken[pin] && drivers_[pin].empty()) {
        open.push_back(pins_[pin].name);
      }
    }
    if (!open.empty() && others.empty()) {
      throw DescriptionError(
          "ties", fmt::format("nothing drives {}; a signal of AXI needs its standard name after a "
                              "prefix in ports, and "
                              "another input must be a clock, a reset or a tie such as \"{} = 0\"",
                              joined(open, ", "), open[0]));
    }
  }

  [[nodiscard]] std::string assignments(std::size_t pin) const {
    std::string text;
    std::uint32_t next = 0;
    const auto assign = [&](std::uint32_t bits, const std::string& source) {
      text +=
          bits > 0 ? fmt::format("  assign pin_{}[{} +: {}] = {};\n", pin, next, bits, source) : "";
      next += bits;
    };
    for (const auto& [offset, driver] : drivers_[pin]) {
      if (offset < next) {
        throw DescriptionError("ties", fmt::format("{} is driven twice", pins_[pin].name));
      }
      assign(offset - next, "'0");
      assign(driver.bits, driver.source);
    }
    assign(pins_[pin].type->bits - next, "'0");
    return text;
  }

  // Each input has a flip-flop on its port's clock, so that an edge takes one evaluation. The
  // outputs are an array, since Verilator would build one long vector by ever longer copies.
  [[nodiscard]] std::string text(const std::string& module) const {
    std::string text = fmt::format(
        "module {0} (input wire [7:0] clock, input wire load, strap,\n"
        "    input wire [{1}:0] in, input wire [95:0] straps, output wire [31:0] out [{2}]);\n",
        wrapper_name, 32 * words_ - 1, words_);
    for (unsigned clock = 0; clock < design_.periods.size(); ++clock) {
      text += fmt::format(
          "  wire clock_{0} = clock[{0}];\n  logic reset_{0} = 0;\n"
          "  always @(posedge clock_{0}, posedge strap) reset_{0} <= straps[0];\n",
          clock);
    }
    for (const auto& [word, clock] : held_) {
      text += fmt::format(
          "  logic [31:0] in_{0} = 0;\n"
          "  always @(posedge clock_{1}) in_{0} <= in[{2} +: 32];\n",
          word, clock, 32 * word);
    }
    Texts connections = interface_connections(design_.description.sources);
    std::string interfaces;
    for (std::size_t number = 0; number < pins_.size(); ++number) {
      const Pin& pin = pins_[number];
      text += fmt::format("  wire [{}:0] pin_{};\n", pin.type->bits - 1, number) +
              (pin.direction == Pin::Direction::input ? assignments(number) : "");
      if (pin.kind != Pin::Kind::plain) {
        interfaces += interface_assignments(pin, number, std::vector(pin.type->bits, true));
        continue;
      }
      text += pin.type->unpacked ? unpacked_twin(pin, number) : "";
      connections.push_back(
          fmt::format(".\\{} ({}_{})", pin.name, pin.type->unpacked ? "array" : "pin", number));
    }
    for (std::uint32_t word = 0; word < words_; ++word) {
      text += fmt::format("  assign out[{}] = {};\n", word,
                          outputs_.contains(word) ? joined(outputs_.at(word), " | ") : "0");
    }
    return fmt::format("{}  /*verilator tracing_on*/ {} rtl (\n      {});\n{}endmodule\n", text,
                       module, joined(connections, ",\n      "), interfaces);
  }

  Design& design_;
  std::vector<Pin> pins_;
  std::vector<std::map<std::uint32_t, Driver>> drivers_;  // By pin and offset.
  std::map<std::string, unsigned> clocks_;
  std::map<std::uint32_t, unsigned> held_;  // The words that the RTL reads, with their clocks.
  std::map<std::uint32_t, Texts> outputs_;
  std::uint32_t words_ = 0;
};

}  // namespace

Design::Design(Description own_description) : description(std::move(own_description)) {
  const std::string module = module_with_parameters(description.sources, {});
  const VerilatorProduct netlist = read_netlist(description.sources, module);
  inputs = netlist.inputs;
  wrapper_ = Wiring(*this, pins_of_instance(text_of(netlist.path), wrapper_name)).wrapper(module);
}

std::filesystem::path Design::library(Probes probes, const std::function<void()>& announce) const {
  return build_or_find(shim_job(description.sources, wrapper_, probes), announce).path;
}

}  // namespace flitloom::detail::axi
