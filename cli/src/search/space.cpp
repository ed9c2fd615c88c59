#include "search/space.hpp"

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <map>

namespace flitloom::cli {

Space::Space(std::vector<Family> families) : families_(std::move(families)), keys_(1) {
  for (const Family& family : families_) {
    for (const Axis& axis : family.axes) {
      const std::size_t dimension = dimension_of(axis.key);
      Names& values =
          (dimension < keys_.size() ? keys_[dimension] : keys_.emplace_back(Dimension{axis.key}))
              .values;
      values.insert(values.end(), axis.values.begin(), axis.values.end());
    }
  }
  const auto number = [](const std::string& text) { return detail::to_number<double>(text); };
  std::vector<std::map<std::string, std::uint32_t>> place_of(keys_.size());
  for (std::size_t dimension = 1; dimension < keys_.size(); ++dimension) {
    auto& [key, values, is_ordered] = keys_[dimension];
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    is_ordered = std::ranges::all_of(
        values, [&](const std::string& text) { return std::isfinite(number(text).value_or(NAN)); });
    if (is_ordered) {
      std::ranges::stable_sort(values, {}, number);
    }
    for (std::uint32_t place = 0; place < values.size(); ++place) {
      place_of[dimension][values[place]] = place;
    }
  }
  for (const Family& family : families_) {
    std::vector<Genes> places;
    for (const Dimension& dimension : keys_) {
      places.push_back({static_cast<std::uint32_t>(dimension.values.size())});
    }
    places[0] = {static_cast<std::uint32_t>(places_.size())};
    for (const Axis& axis : family.axes) {
      const std::size_t dimension = dimension_of(axis.key);
      places[dimension].clear();
      for (const std::string& value : axis.values) {
        places[dimension].push_back(place_of[dimension][value]);
      }
      std::ranges::sort(places[dimension]);
    }
    places_.push_back(std::move(places));
  }
}

std::size_t Space::dimension_of(const std::string& key) const {
  const auto found = std::find_if(keys_.begin() + 1, keys_.end(),
                                  [&](const Dimension& one) { return same_name(one.key, key); });
  return static_cast<std::size_t>(found - keys_.begin());
}

double Space::size() const {
  double designs = 0;
  for (const Family& family : families_) {
    designs += count_of(family.axes);
  }
  return designs;
}

Names Space::overrides_of(const Genes& genes) const {
  Names overrides;
  for (const Axis& axis : family_of(genes).axes) {
    const std::size_t dimension = dimension_of(axis.key);
    overrides.push_back(axis.key + "=" + keys_[dimension].values[genes[dimension]]);
  }
  return overrides;
}

Genes Space::fitted(Genes genes, RandomStream& random) const {
  for (std::size_t dimension = 1; dimension < genes.size(); ++dimension) {
    const Genes& places = places_[genes[0]][dimension];
    if (!std::ranges::binary_search(places, genes[dimension])) {
      genes[dimension] = one_of(places, random);
    }
  }
  return genes;
}

// A Latin hypercube: each design has a slice of each dimension to itself.
std::vector<Genes> Space::spread(std::size_t count, RandomStream& random) const {
  std::vector<Genes> designs(count);
  for (std::size_t dimension = 0; dimension < dimensions(); ++dimension) {
    shuffle_with(designs, random);
    const double offset = random.unit();
    for (std::size_t slice = 0; slice < count; ++slice) {
      Genes& genes = designs[slice];
      const auto among = [&](std::size_t places) {
        const double share = (static_cast<double>(slice) + offset) / static_cast<double>(count);
        return static_cast<std::uint32_t>(
            std::min(static_cast<std::size_t>(share * static_cast<double>(places)), places - 1));
      };
      genes.push_back(
          dimension == 0
              ? among(families_.size())
              : places_[genes[0]][dimension][among(places_[genes[0]][dimension].size())]);
    }
  }
  return designs;
}

std::vector<Genes> Space::all() const {
  std::vector<Genes> designs;
  for (const std::vector<Genes>& family : places_) {
    std::vector<Genes> starts(1);
    for (const Genes& places : family) {
      std::vector<Genes> longer;
      for (const Genes& start : starts) {
        for (const std::uint32_t place : places) {
          longer.emplace_back(start).push_back(place);
        }
      }
      starts = std::move(longer);
    }
    designs.insert(designs.end(), starts.begin(), starts.end());
  }
  return designs;
}

std::vector<Genes> Space::others(std::size_t count, const std::set<Genes>& taken,
                                 RandomStream& random) const {
  std::vector<Genes> found;
  if (size() <= 2 * static_cast<double>(taken.size() + count)) {
    found = all();
    std::erase_if(found, [&](const Genes& genes) { return taken.contains(genes); });
    shuffle_with(found, random);
    found.resize(std::min(found.size(), count));
    return found;
  }
  // At least half of the designs are free, so drawing ends soon.
  for (std::set<Genes> drawn; found.size() < count;) {
    Genes genes(dimensions(), ~0U);
    genes[0] = one_of(places_, random)[0][0];
    genes = fitted(std::move(genes), random);
    if (!taken.contains(genes) && drawn.insert(genes).second) {
      found.push_back(std::move(genes));
    }
  }
  return found;
}

Genes Space::mutated(Genes genes, RandomStream& random) const {
  std::vector<std::size_t> open(families_.size() > 1 ? 1 : 0, 0);
  for (std::size_t dimension = 1; dimension < genes.size(); ++dimension) {
    if (places_[genes[0]][dimension].size() > 1) {
      open.push_back(dimension);
    }
  }
  if (open.empty()) {
    return genes;
  }
  const std::size_t dimension = one_of(open, random);
  if (dimension == 0) {
    genes[0] = one_of(places_, random)[0][0];
    return fitted(std::move(genes), random);
  }
  const Genes& places = places_[genes[0]][dimension];
  const std::ptrdiff_t last = std::ssize(places) - 1;
  // A number takes steps of all sizes, and a small one most often.
  const auto step =
      static_cast<std::ptrdiff_t>(std::pow(static_cast<double>(places.size()), random.unit()));
  const std::ptrdiff_t next =
      (std::ranges::lower_bound(places, genes[dimension]) - places.begin()) +
      (random.chance(0.5) ? step : -step);
  genes[dimension] =
      is_ordered(dimension)
          ? places[static_cast<std::size_t>(std::clamp<std::ptrdiff_t>(next, 0, last))]
          : one_of(places, random);
  return genes;
}

Genes Space::crossed(Genes one, const Genes& other, RandomStream& random) const {
  for (std::size_t dimension = 1; dimension < one.size(); ++dimension) {
    one[dimension] = random.chance(0.5) ? one[dimension] : other[dimension];
  }
  return fitted(std::move(one), random);
}

}  // namespace flitloom::cli
