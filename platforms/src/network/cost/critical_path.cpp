// An output NAME_o drives the input NAME_i of the next part. Any part of a subnetwork may follow
// any other, over the longest wire.
#include "network/cost/critical_path.hpp"

namespace flitloom::detail {
namespace {

class PathSearch {
 public:
  explicit PathSearch(const CostPlan& plan) : plan_(plan) {}

  void search(unsigned subnetwork, const FloorPlan& floor) {
    subnetwork_ = subnetwork;
    has_links_ = floor.links > 0;
    wire_ns_ = floor.longest_stage_mm * plan_.wire_ns_per_mm;
    for (const CostPart& part : plan_.parts) {
      for (const TimedPath& path : part.made.paths) {
        // Whatever drives another pin lies outside the network, and takes no time.
        if (part.subnetwork == subnetwork && (path.from.empty() || !is_wired(part, path.from))) {
          follow({.start = part.top + ": " + path.start}, part, path, 0);
        }
      }
    }
  }

  CriticalPath longest;
  bool is_cut_short = false;

 private:
  using Kind = GeneratedPart::Kind;

  static constexpr unsigned most_routers = 3;

  /// `routers` counts the routers and interfaces that the path has been in before this part.
  void follow(CriticalPath so_far, const CostPart& part, const TimedPath& path, unsigned routers) {
    so_far.ns += path.ns;
    so_far.end = part.top + ": " + path.end;
    if (so_far.ns > longest.ns) {
      longest = so_far;
    }
    if (path.to.empty() || !is_wired(part, path.to)) {
      return;
    }
    if (part.kind != Kind::link && ++routers == most_routers) {
      is_cut_short = is_cut_short || part.kind == Kind::router;
      return;
    }
    const std::string input = path.to.substr(0, path.to.size() - 1) + 'i';
    for (const CostPart& next : plan_.parts) {
      if (next.subnetwork != subnetwork_ || !may_follow(part, next) || !is_wired(next, input)) {
        continue;
      }
      CriticalPath onward = so_far;
      if (crosses_wire(part, path, next)) {
        onward.ns += wire_ns_;
        onward.wire_ns += wire_ns_;
      }
      for (const TimedPath& rest : next.made.paths) {
        if (rest.from == input) {
          follow(onward, next, rest, routers);
        }
      }
    }
  }

  /// Whether a pin leads to another part. An interface has a node's stream on its other side.
  [[nodiscard]] bool is_wired(const CostPart& part, const std::string& pin) const {
    if (part.kind != Kind::interface) {
      return !plan_.is_whole_network && (has_links_ || has_link_modules());
    }
    const bool sends = std::ranges::count(part.made.paths, "flit_o", &TimedPath::to) > 0;
    const std::string name = pin.substr(0, pin.size() - 2);
    return name == "flit" || name == "credit" || name == "stop" ||
           pin == (sends ? "valid_o" : "valid_i");
  }

  [[nodiscard]] bool has_link_modules() const {
    return std::ranges::any_of(plan_.parts, [](const CostPart& own) {
      return own.kind == Kind::link && !own.top.empty();
    });
  }

  [[nodiscard]] bool may_follow(const CostPart& part, const CostPart& next) const {
    return !has_link_modules() || (part.kind == Kind::link) != (next.kind == Kind::link);
  }

  /// A link's wire counts once on a path that has no flip-flop in the link.
  static bool crosses_wire(const CostPart& part, const TimedPath& path, const CostPart& next) {
    return part.kind == Kind::router ||
           (part.kind == Kind::link && path.from.empty() && next.kind == Kind::router);
  }

  const CostPlan& plan_;
  unsigned subnetwork_ = 0;
  bool has_links_ = false;
  double wire_ns_ = 0;
};

}  // namespace

CriticalPath critical_path(const CostPlan& plan, const std::vector<FloorPlan>& floors) {
  PathSearch search(plan);
  for (unsigned index = 0; index < floors.size(); ++index) {
    search.search(index, floors[index]);
  }
  search.longest.is_cut_short = search.is_cut_short;
  return search.longest;
}

double longest_inner_ns(const CostPart& part) {
  double ns = 0;
  for (const TimedPath& path : part.made.paths) {
    ns = std::max(ns, path.ns);
  }
  return ns;
}

}  // namespace flitloom::detail
