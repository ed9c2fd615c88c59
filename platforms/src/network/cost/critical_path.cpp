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
          follow({.start = part.top + ": " + path.start}, part, path, 0, part.kind);
        }
      }
    }
  }

  CriticalPath longest;
  bool is_cut_short = false;

 private:
  using Kind = GeneratedPart::Kind;

  static constexpr unsigned most_routers = 3;

  /// `routers` counts the routers and interfaces that the path has been in before this part, and
  /// `origin` is the kind of the last such part, or of this one if there is none.
  void follow(CriticalPath so_far, const CostPart& part, const TimedPath& path, unsigned routers,
              Kind origin) {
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
    origin = part.kind == Kind::link ? origin : part.kind;
    const std::string input = path.to.substr(0, path.to.size() - 1) + 'i';
    for (const CostPart& next : plan_.parts) {
      if (next.subnetwork != subnetwork_ || !may_follow(part, next) || !is_wired(next, input)) {
        continue;
      }
      for (const TimedPath& rest : next.made.paths) {
        if (rest.from == input) {
          const double ns = crosses_wire(origin, next, rest) ? wire_ns_ : 0;
          follow({so_far.ns + ns, so_far.wire_ns + ns, so_far.start}, next, rest, routers, origin);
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

  /// A node's link has no length. A link's flip-flops may lie at either end of its wire.
  static bool crosses_wire(Kind origin, const CostPart& next, const TimedPath& rest) {
    return origin != Kind::interface &&
           (next.kind == Kind::router || (next.kind == Kind::link && rest.to.empty()));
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
