#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <flitloom/hw/topology/detail/slim_fly.hpp>
#include <flitloom/kernel/errors.hpp>
#include <vector>

namespace flitloom::detail {
namespace {

/// With the next, 43, a router would have 65 links.
constexpr std::array<std::uint32_t, 12> slim_fly_primes = {3,  5,  7,  11, 13, 17,
                                                           19, 23, 29, 31, 37, 41};

RouterId slim_fly_routers(const SlimFlyOptions& options) {
  const std::uint32_t q = options.prime;
  const auto above = std::ranges::lower_bound(slim_fly_primes, q);
  if (above == slim_fly_primes.end() || *above != q) {
    throw ModelError(fmt::format(
        "a Slim Fly needs an odd prime up to {}; the nearest {}", slim_fly_primes.back(),
        above == slim_fly_primes.end()     ? fmt::format("is {}", above[-1])
        : above == slim_fly_primes.begin() ? fmt::format("is {}", *above)
                                           : fmt::format("are {} and {}", above[-1], *above)));
  }
  const std::uint32_t links = (q % 4 == 1 ? 3 * q - 1 : 3 * q + 1) / 2;
  if (links + options.router_nodes > Topology::max_ports) {
    throw ModelError(
        fmt::format("a router of this Slim Fly has {} links, so the limit of {} ports leaves room "
                    "for {} nodes (network.router_nodes)",
                    links, Topology::max_ports, Topology::max_ports - links));
  }
  return 2 * q * q;
}

/// The q - 1 powers of the least primitive root of a prime q.
std::vector<std::uint32_t> primitive_powers(std::uint32_t q) {
  std::vector<std::uint32_t> powers;
  for (std::uint32_t root = 2; powers.size() < q - 1; ++root) {
    powers = {1};
    for (std::uint32_t power = root; power != 1; power = power * root % q) {
      powers.push_back(power);
    }
  }
  return powers;
}

/// The paper's sets X and X': the differences in y that are linked, in each half of the graph.
std::array<std::vector<bool>, 2> generator_sets(std::uint32_t q) {
  const std::vector<std::uint32_t> powers = primitive_powers(q);
  std::array sets = {std::vector<bool>(q), std::vector<bool>(q)};
  for (std::uint32_t exponent = 0; exponent < q - 1; ++exponent) {
    // -1 is the power (q - 1) / 2, so this makes each set hold the negatives of its members.
    if (exponent % ((q - 1) / 2) % 2 == 0) {
      sets[0][powers[exponent]] = true;
      sets[1][powers[(exponent + 1) % (q - 1)]] = true;
    }
  }
  return sets;
}

}  // namespace

SlimFly::SlimFly(const SlimFlyOptions& options)
    : IrregularTopology(slim_fly_routers(options)), prime_(options.prime) {
  const std::uint32_t q = prime_;
  const RouterId half = q * q;
  for (NodeId node = 0; node < 2 * half * options.router_nodes; ++node) {
    add_node(node / options.router_nodes, options.node_link_cycles);
  }
  const auto sets = generator_sets(q);
  for (RouterId router = 0; router < 2 * half; ++router) {
    for (std::uint32_t step = 1; router % q + step < q; ++step) {
      if (sets[router / half][step]) {
        add_link(router, router + step, options.link_cycles, options.link_cycles);
      }
    }
  }
  // The point (0, x, y) is linked to each line (1, m, c) with y = mx + c.
  for (RouterId line = 0; line < half; ++line) {
    for (std::uint32_t x = 0; x < q; ++x) {
      add_link(x * q + (line / q * x + line % q) % q, half + line, options.link_cycles,
               options.link_cycles);
    }
  }
}

std::string SlimFly::description() const {
  return fmt::format("Slim Fly of {} routers with {} nodes", routers(), nodes());
}

std::string SlimFly::router_name(RouterId router) const {
  return fmt::format("router_{}_{}_{}", router / prime_ / prime_, router / prime_ % prime_,
                     router % prime_);
}

}  // namespace flitloom::detail
