#include <flitloom/testbench/described/detail/link_waves.hpp>

namespace flitloom::detail {

LinkWaves::LinkWaves(const DescribedSetting& setting) : setting_(setting) {
  using enum RtlLink::Kind;
  const Topology& topology = *setting.topology;
  const std::vector<RtlLink>& links = setting.network->links;
  for (const RouterId router : setting.traced_routers) {
    writer_.open_scope(topology.router_name(router));
    for (std::size_t index = 0; index < links.size(); ++index) {
      const auto& [kind, node, from, to] = links[index];
      if ((kind == between_routers || kind == from_node) && to.place.router == router) {
        declare_link(index, topology.port_name(to.place) + "_in");
      }
      if (kind != from_node && from.place.router == router) {
        declare_link(index, topology.port_name(from.place) + "_out");
      }
    }
    writer_.close_scope();
  }
  if (setting.disturbances.resets_in_traffic) {
    writer_.open_scope("bench");
    reset_signal_ = writer_.declare("was_reset", 1);
    writer_.close_scope();
  }
}

void LinkWaves::declare_link(std::size_t link, const std::string& prefix) {
  const FlitLayout& layout = setting_.network->layout;
  const RtlDescription& description = setting_.network->description;
  const auto declare = [&](const char* name, unsigned first_bit, unsigned bits, bool inverted) {
    if (bits > 0) {
      signals_.push_back(
          {link, first_bit, bits, inverted, writer_.declare(prefix + "_" + name, bits)});
    }
  };
  declare("valid", bits_of_a_word, layout.forward.strobe_bits, false);
  declare("vc", bits_of_a_word + FlitLayout::max_vcs, layout.forward.vc_bits, false);
  declare("data", 2 * bits_of_a_word, layout.data_bits, false);
  declare("side_bands", layout.first_side_bit(), layout.side_bits, false);
  declare(description.flow_name(), 0, layout.backward.strobe_bits,
          description.flow == RtlDescription::Flow::stop);
  declare("credit_vc", FlitLayout::max_vcs, layout.backward.vc_bits, false);
}

void LinkWaves::sample(Cycle now, const WiredRouters& wires, bool was_reset) {
  if (now < setting_.first_traced_cycle ||
      now - setting_.first_traced_cycle >= setting_.traced_cycles) {
    return;
  }
  if (reset_signal_) {
    writer_.set(now, *reset_signal_, was_reset ? "1" : "0");
  }
  for (const Signal& signal : signals_) {
    std::string value;
    for (unsigned at = signal.first_bit + signal.bits; at-- > signal.first_bit;) {
      const Word word = at < bits_of_a_word ? wires.backward(signal.link)
                                            : wires.forward(signal.link)[at / bits_of_a_word - 1];
      value += ((word >> at % bits_of_a_word & 1U) != 0) != signal.inverted ? '1' : '0';
    }
    writer_.set(now, signal.number, value);
  }
}

}  // namespace flitloom::detail
