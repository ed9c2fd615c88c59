// A Spidergon is a ring in which every router is also linked to the one opposite.
#include <flitloom/cli/command_line.hpp>
#include <systemc>

using namespace flitloom;

namespace {

enum Port : unsigned { right, left, across, node, port_count };

class Spidergon final : public Topology {
 public:
  explicit Spidergon(RouterId routers) : routers_(routers) {
    if (routers % 2 != 0) {
      throw ModelError("a Spidergon needs an even number of routers");
    }
  }

  [[nodiscard]] NodeId nodes() const override { return routers_; }
  [[nodiscard]] RouterId routers() const override { return routers_; }
  [[nodiscard]] unsigned ports(RouterId /*router*/) const override { return port_count; }
  [[nodiscard]] RouterPort entry(NodeId id) const override { return {id, node}; }

  [[nodiscard]] Channel channel(RouterPort output) const override {
    const auto further = [&](RouterId steps, Port input) {
      return Channel{Channel::To::router, (output.router + steps) % routers_, input};
    };
    return std::array{further(1, left), further(routers_ - 1, right), further(routers_ / 2, across),
                      Channel{Channel::To::node, output.router}}[output.port];
  }

 private:
  RouterId routers_;
};

/// A packet takes the upper half of the channels until it has passed router 0, which breaks the
/// ring's cycle.
class AcrossFirst final : public Routing {
 public:
  explicit AcrossFirst(RouterId routers) : routers_(routers) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const RouterId ahead = (packet.destination + routers_ - hop.router) % routers_;
    if (ahead == 0 || (4 * ahead > routers_ && 4 * ahead < 3 * routers_)) {
      return Choices::only(ahead == 0 ? node : across, hop.vcs);
    }
    const Port port = 2 * ahead < routers_ ? right : left;
    const bool wraps = (port == right) == (packet.destination < hop.router);
    return Choices::only(port, hop.vcs.part(wraps ? 1 : 0, 2));
  }

  [[nodiscard]] unsigned least_vcs() const override { return 2; }

 private:
  RouterId routers_;
};

}  // namespace

int sc_main(int argc, char** argv) {
  Catalogue catalogue;
  catalogue.add_topology({"spidergon",
                          [](const Settings& settings) {
                            return std::make_shared<Spidergon>(
                                settings.get<RouterId>("network.routers"));
                          },
                          "across-first", "network.routers"});

  catalogue.add_routing("across-first", [](const auto& topology, const Settings& /*settings*/) {
    if (dynamic_cast<const Spidergon*>(topology.get()) == nullptr) {
      throw ModelError("it needs a Spidergon");
    }
    return std::make_shared<AcrossFirst>(topology->routers());
  });

  catalogue.add_key(integer_key("traffic.stride", 1, 0, 1000, "How far each node sends."));
  catalogue.add_pattern("stride", [](const Topology& topology, const Settings& settings) {
    return pattern_from(
        [nodes = topology.nodes(), stride = settings.get<NodeId>("traffic.stride")](
            NodeId source, RandomStream& /*random*/) { return (source + stride) % nodes; });
  });

  return run_command_line(argc, argv, catalogue);
}
