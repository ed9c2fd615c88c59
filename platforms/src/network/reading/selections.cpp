// The built-in selections by name.
#include <flitloom/hw/routing/detail/congestion.hpp>

#include "network/reading/built_in.hpp"

namespace flitloom::detail {

// Declare a new selection's SelectorMaker here.

void add_selections(Catalogue& catalogue) {
  // The values of Selection come first, and have no Selector.
  for (const auto& [name, make] : std::initializer_list<std::pair<const char*, SelectorMaker*>>{
           {"credits", nullptr},
           {"random", nullptr},
           {"first", nullptr},
           {"flow", nullptr},
           {"neighbors-on-path", make_neighbors_on_path},
           {"regional", make_regional},
       }) {
    catalogue.add_selection(name, [own = make](const Topology& topology, const Settings& /*keys*/) {
      return own != nullptr ? own(topology) : nullptr;
    });
  }
}

}  // namespace flitloom::detail
