#include "sweep/plan.hpp"

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/host.hpp>

#include "output.hpp"

namespace flitloom::cli {

Plan::Plan(const SweepRequest& request, const Context& context)
    : request_(request),
      context_(context),
      schema_(context.catalogue.schema()),
      paths_(RelativePaths::for_commands_in(request.folder)) {
  request_.configuration.text = request.configuration.read_text();
  families_ = read_families(request_.configuration, context);
  std::vector<Axis> seeds;
  std::ranges::copy_if(families_[0].axes, std::back_inserter(seeds), is_seed, &Axis::key);
  for (Family& family : families_) {
    std::erase_if(family.axes, [](const Axis& axis) { return is_seed(axis.key); });
  }
  if (request.seeds > 1) {
    if (!seeds.empty()) {
      throw InputError({Origin::command_line}, "give either --seeds or the seeds themselves");
    }
    seeds.push_back({"run.seed", {}});
    for (unsigned seed = 1; seed <= request.seeds; ++seed) {
      seeds[0].values.push_back(std::to_string(seed));
    }
  }
  check_sweep_size(count_of(seeds));
  seeds_ = combinations(seeds);
}

unsigned Plan::jobs() const {
  return request_.jobs > 0 ? request_.jobs : context_.ranks.size() > 1 ? 1 : usable_cores();
}

Names Plan::stored(Names overrides) const {
  for (std::string& assignment : overrides) {
    assignment = stored_override(assignment, paths_, schema_);
  }
  return overrides;
}

Design Plan::design(const Family& family, const Names& overrides) const {
  const Names shown = stored(overrides);
  Names varied(family.name.empty() ? 0 : 1, family.name);
  for (std::size_t axis = 0; axis < family.axes.size(); ++axis) {
    if (family.axes[axis].values.size() > 1) {
      varied.push_back(shown[axis]);
    }
  }
  return {.overrides = overrides,
          .label =
              varied.empty() ? paths_.of(request_.configuration.file) : detail::joined(varied, " "),
          .stored_overrides = shown,
          .name = family.name};
}

Point Plan::point(const Design& design, const Names& further, std::size_t seed) const {
  Point point{.overrides = design.overrides, .stored_overrides = design.stored_overrides};
  for (const Names* list : {&further, &seeds_[seed]}) {
    for (const std::string& assignment : *list) {
      for (Names* own : {&point.overrides, &point.stored_overrides}) {
        std::erase_if(*own, [&](const std::string& earlier) {
          return replaces(key_of(assignment), key_of(earlier));
        });
        own->push_back(assignment);
      }
    }
  }
  return point;
}

void Plan::add_points(Design& design, const std::string& load_key, const std::string& load) const {
  const Names further = load.empty() ? Names() : Names{load_key + "=" + load};
  for (std::size_t seed = 0; seed < seeds(); ++seed) {
    Point& added = design.points.emplace_back(point(design, further, seed));
    added.load = load;
    added.command = command_of(added);
  }
}

std::string Plan::command_of(const Point& point) const {
  Names words = {paths_.of_program(context_.arguments[0]),
                 point.wants_costs || request_.configuration.wants_costs ? "cost" : "run",
                 paths_.of(request_.configuration.file)};
  words.insert(words.end(), point.stored_overrides.begin(), point.stored_overrides.end());
  return shell_command(words);
}

}  // namespace flitloom::cli
