#include <fmt/core.h>

#include <array>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/errors.hpp>

#include "traffic/patterns.hpp"

namespace flitloom {
namespace {

struct Row {
  std::string_view name;
  detail::PatternMaker* make;
};

constexpr std::array table = {
    Row{"uniform", detail::make_uniform},
    Row{"hot-spot", detail::make_hot_spot},
    Row{"local", detail::make_local},
    Row{"transpose", detail::make_transpose},
    Row{"bit-reversal", detail::make_bit_reversal},
    Row{"perfect-shuffle", detail::make_perfect_shuffle},
    Row{"bit-complement", detail::make_bit_complement},
    Row{"tornado", detail::make_tornado},
    Row{"neighbor", detail::make_neighbor},
    Row{"random-permutation", detail::make_random_permutation},
    Row{"diagonal", detail::make_diagonal},
    Row{"asymmetric", detail::make_asymmetric},
    Row{"next-group", detail::make_next_group},
    Row{"anti-transpose", detail::make_anti_transpose},
    Row{"butterfly", detail::make_butterfly},
};

}  // namespace

std::vector<std::string_view> pattern_names() {
  std::vector<std::string_view> names;
  names.reserve(table.size());
  for (const Row& row : table) {
    names.push_back(row.name);
  }
  return names;
}

std::shared_ptr<const Pattern> make_pattern(std::string_view name, const Topology& topology,
                                            const PatternParameters& parameters) {
  for (const Row& row : table) {
    if (row.name == name) {
      return row.make(topology, parameters);
    }
  }
  throw ModelError(fmt::format("unknown traffic pattern '{}'; the patterns are {}", name,
                               detail::joined(pattern_names(), ", ")));
}

}  // namespace flitloom
