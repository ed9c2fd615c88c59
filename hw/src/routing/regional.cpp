// Gratz, Grot and Keckler's regional congestion awareness. An output's congestion is the mean of
// its own backlog and of what the next router signals, so each hop further away counts half as
// much.
#include <flitloom/hw/routing/detail/congestion.hpp>
#include <flitloom/kernel/detail/bits.hpp>

namespace flitloom::detail {
namespace {

template <class Own>
class Regional : public SignallingSelector<Own> {
 public:
  [[nodiscard]] unsigned cost(const SelectingRouter& router, const Packet& /*packet*/,
                              unsigned output) const final {
    return congestion(router, output);
  }

 protected:
  /// In eighths of a flit, so that one flit is still seen three hops away.
  static unsigned congestion(const SelectingRouter& router, unsigned output) {
    return (std::min(8 * router.backlog(output), 0xffffU) + router.heard(output)) / 2;
  }
};

/// The paper's one-dimensional form: an input hears of the output straight ahead of it.
class RegionalAlongLines final : public Regional<RegionalAlongLines> {
 public:
  explicit RegionalAlongLines(unsigned directions) : directions_(directions) {}

  void signal(const SelectingRouter& router) const override {
    for (unsigned output = 0; output < std::min(directions_, router.ports() & ~1U); output += 2) {
      const unsigned up = congestion(router, output);
      router.signal(output, static_cast<std::uint16_t>(congestion(router, output + 1)));
      router.signal(output + 1, static_cast<std::uint16_t>(up));
    }
  }

 private:
  unsigned directions_;
};

/// Its fan-in, where no way is straight: an input hears the mean of the outputs of all other ports.
class RegionalFanIn final : public Regional<RegionalFanIn> {
 public:
  void signal(const SelectingRouter& router) const override {
    std::array<unsigned, Topology::max_ports> own;
    unsigned sum = 0;
    unsigned links = 0;
    for (unsigned port = 0; port < router.ports(); ++port) {
      sum += own[port] = router.leads_to_router(port) ? congestion(router, port) : 0;
      links += router.leads_to_router(port) ? 1U : 0U;
    }
    const std::uint64_t share = bit(32) / std::max(links - 1, 1U);  // It saves a division a port.
    for (unsigned port = 0; port < router.ports(); ++port) {
      router.signal(port, static_cast<std::uint16_t>(
                              std::min<std::uint64_t>((sum - own[port]) * share >> 32U, 0xffff)));
    }
  }
};

}  // namespace

// In a mesh or a torus, a link comes in by the port that has its output's number but for the last
// bit.
std::shared_ptr<const Selector> make_regional(const Topology& topology) {
  unsigned directions = 0;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      if (const Channel link = topology.channel({router, port}); link.to == Channel::To::router) {
        if (link.input != (port ^ 1U)) {
          return std::make_shared<RegionalFanIn>();
        }
        directions = std::max(directions, (port | 1U) + 1);
      }
    }
  }
  return std::make_shared<RegionalAlongLines>(directions);
}

}  // namespace flitloom::detail
