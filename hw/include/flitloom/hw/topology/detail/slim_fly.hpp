// The Slim Fly of Besta and Hoefler: the McKay-Miller-Siran graph of an odd prime q, which has
// 2q^2 routers and a diameter of 2.
#pragma once

#include <flitloom/hw/topology/irregular.hpp>

namespace flitloom::detail {

struct SlimFlyOptions {
  std::uint32_t prime;
  std::uint32_t router_nodes;
  std::uint32_t link_cycles;
  std::uint32_t node_link_cycles;
};

/// The paper's router (s, x, y) has the number (s * q + x) * q + y.
class SlimFly final : public IrregularTopology {
 public:
  /// Throws ModelError for a q that does not work, and names the nearest that do.
  explicit SlimFly(const SlimFlyOptions& options);

  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::string router_name(RouterId router) const override;

 private:
  std::uint32_t prime_;
};

}  // namespace flitloom::detail
