// A topology that is made of others, and whose routing is made of theirs.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <functional>
#include <memory>

namespace flitloom::detail {

/// Makes the algorithm that the user has chosen, for a topology that is no composite.
using MakeRouting =
    std::function<std::shared_ptr<const Routing>(const std::shared_ptr<const Topology>&)>;

/// It must be owned by a shared_ptr.
class Composite : public Topology, public std::enable_shared_from_this<Composite> {
 public:
  /// It is free of deadlock if those of the parts are.
  [[nodiscard]] virtual std::shared_ptr<const Routing> routing(const MakeRouting& make) const = 0;
};

inline std::shared_ptr<const Routing> routing_for(const std::shared_ptr<const Topology>& topology,
                                                  const MakeRouting& make) {
  const auto* composite = dynamic_cast<const Composite*>(topology.get());
  return composite != nullptr ? composite->routing(make) : make(topology);
}

}  // namespace flitloom::detail
