#include <fmt/core.h>

#include <flitloom/hw/routing/path.hpp>
#include <flitloom/kernel/errors.hpp>
#include <limits>

namespace flitloom {
namespace {

class NoLoads final : public OutputLoads {
 public:
  [[nodiscard]] unsigned backlog(unsigned /*port*/) const override { return 0; }
};

unsigned draw_bit(std::uint64_t mask, RandomStream& random) {
  const auto bits = detail::has_several_bits(mask) ? static_cast<unsigned>(std::popcount(mask)) : 1;
  for (auto skipped = random.below(bits); skipped > 0; --skipped) {
    mask = detail::without_lowest_bit(mask);
  }
  return detail::lowest_bit(mask);
}

}  // namespace

std::vector<RouterPort> sample_path(const Topology& topology, const Routing& routing, Packet packet,
                                    VcRange vcs, RandomStream& random) {
  const auto lost = [&](const std::string& how) {
    return ModelError(
        fmt::format("a packet from node {} to node {} {}", packet.source, packet.destination, how));
  };
  const NoLoads loads;
  constexpr std::size_t usual_hops = 64;
  std::vector<RouterPort> path;
  path.reserve(usual_hops);
  RouterPort input = topology.entry(packet.source);
  for (unsigned vc = vcs.first; packet.hops < std::numeric_limits<std::uint16_t>::max();
       ++packet.hops) {
    const Choices choices =
        routing.route({input.router, input.port, vc, vcs, random, loads}, packet);
    const RouterPort output{
        input.router, choices.ports != 0
                          ? choices.port_word * detail::word_bits + draw_bit(choices.ports, random)
                          : Topology::max_wide_ports};
    const Channel next =
        output.port < topology.ports(output.router) ? topology.channel(output) : Channel{};
    if (next.to == Channel::To::nothing || choices.vcs.count == 0) {
      throw lost("gets no way out of " + topology.router_name(input.router));
    }
    path.push_back(output);
    if (next.to == Channel::To::node) {
      if (next.id != packet.destination) {
        throw lost(fmt::format("reaches node {}", next.id));
      }
      return path;
    }
    input = {next.id, next.input};
    vc = choices.vcs.first + random.below(choices.vcs.count);
  }
  throw lost(fmt::format("has not arrived after {} hops", packet.hops));
}

}  // namespace flitloom
