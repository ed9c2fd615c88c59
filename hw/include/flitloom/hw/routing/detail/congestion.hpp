// The selections that see congestion beyond their own router. docs/selection.md describes them.
#pragma once

#include <flitloom/hw/routing/selector.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <memory>

namespace flitloom::detail {

/// A Selector that signals, in a loop of its own. `Own` is the final class.
template <class Own>
class SignallingSelector : public Selector {
 public:
  [[nodiscard]] bool signals() const final { return true; }

 private:
  [[gnu::flatten]] void signal_run(const SelectionParts& all, std::size_t first,
                                   std::size_t end) const final {
    signal_each(static_cast<const Own&>(*this), all, first, end);
  }
};

using SelectorMaker = std::shared_ptr<const Selector>(const Topology&);

SelectorMaker make_neighbors_on_path;
SelectorMaker make_regional;

}  // namespace flitloom::detail
