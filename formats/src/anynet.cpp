#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/formats/detail/anynet.hpp>
#include <flitloom/kernel/errors.hpp>
#include <map>
#include <set>

namespace flitloom {
namespace {

constexpr std::uint32_t max_latency_cycles = 10'000;

class AnynetReader {
 public:
  AnynetReader(const std::string& source, bool parallel_links)
      : origin_{source}, parallel_links_(parallel_links) {}

  void read_line(std::string_view line) {
    ++origin_.line;
    std::string text(line.substr(0, std::min(line.find('#'), line.find("//"))));
    std::ranges::replace_if(
        text, [](char one) { return one == ',' || one == ';' || one == '"'; }, ' ');
    rest_ = text;
    if (!has_word()) {
      return;
    }
    if (routers_.empty() && is_title()) {
      note("this text was skipped");
      return;
    }
    const Item head = item();
    while (has_word()) {
      const Item body = item();
      const bool timed =
          has_word() && rest_[0] != 'r' && rest_[0] != 'R' && rest_[0] != 'n' && rest_[0] != 'N';
      join(head, body, timed ? number("a latency", 1, max_latency_cycles) : 1);
    }
  }

  detail::GraphFile finish() {
    origin_.line = 0;
    if (nodes_.size() < 2) {
      refuse("a graph needs at least 2 nodes, as in 'router 0 node 0 node 1'");
    }
    RouterId routers = 0;
    for (const RouterId router : routers_) {
      check_number("router", router, routers++);
    }
    auto graph = std::make_shared<IrregularTopology>(routers);
    try {
      for (const auto& [node, place] : nodes_) {
        check_number("node", node, graph->nodes());
        graph->add_node(place.router, place.latency_cycles);
      }
      for (const auto& [ends, cycles] : links_) {
        if (ends[0] < ends[1]) {
          add_links(*graph, ends, cycles, links_.at({ends[1], ends[0]}));
        }
      }
    } catch (const ModelError& error) {
      refuse(error.what());
    }
    return {graph, notices_, parallel_links_};
  }

 private:
  struct Item {
    bool is_router;
    std::uint32_t id;
  };

  struct Place {
    RouterId router;
    std::uint32_t latency_cycles;
  };

  [[noreturn]] void refuse(const std::string& why) const { throw InputError(origin_, why); }

  void check_number(const char* kind, std::uint32_t found, std::uint32_t expected) const {
    if (found != expected) {
      refuse(
          fmt::format("{0} {1} is missing; number the {0}s from 0 without gaps", kind, expected));
    }
  }

  using Latencies = std::vector<std::uint32_t>;

  /// The nth mention of one direction goes with the nth of the other.
  static void add_links(IrregularTopology& graph, RouterPair ends, Latencies there,
                        Latencies back) {
    const std::size_t count = std::max(there.size(), back.size());
    there.resize(count, 1);
    back.resize(count, 1);
    for (std::size_t link = 0; link < count; ++link) {
      graph.add_link(ends[0], ends[1], there[link], back[link]);
    }
  }

  void note(const std::string& what) {
    constexpr std::size_t most_notices = 5;
    if (notices_.size() < most_notices) {
      notices_.push_back(fmt::format("{}:{}: {}", origin_.source, origin_.line, what));
    }
  }

  /// Any line of the graph has a word, a number and a word, even if they are misspelt.
  bool is_title() {
    const std::string_view line = rest_;
    const bool keyword = match_name(word(), Names{"router", "node"}).has_value();
    const bool numbered = word().find_first_of("0123456789") == 0;
    const bool goes_on = match_name(word(), Names{"router", "node"}).has_value();
    rest_ = line;
    return keyword
               ? !numbered && !goes_on && line.find_first_of("0123456789") == std::string_view::npos
               : !(numbered && goes_on);
  }

  bool has_word() { return !(rest_ = detail::trimmed(rest_)).empty(); }

  std::string_view word() {
    has_word();
    const std::string_view found = rest_.substr(0, rest_.find_first_of(" \t"));
    rest_.remove_prefix(found.size());
    return found;
  }

  std::uint32_t number(const char* what, std::uint32_t least, std::uint32_t most) {
    const Key key = integer_key(what, 0, least, most, "");
    return static_cast<std::uint32_t>(
        std::get<std::int64_t>(detail::parsed_value(key, word(), origin_)));
  }

  Item item() {
    const std::string_view kind = word();
    if (same_name(kind, "router")) {
      return {true, *routers_.insert(number("a router", 0, Topology::max_routers - 1)).first};
    }
    if (!same_name(kind, "node")) {
      refuse("expected 'router' or 'node', not " + in_quotes(kind));
    }
    return {false, number("a node", 0, Topology::max_nodes - 1)};
  }

  void join(Item head, Item body, std::uint32_t latency_cycles) {
    if (head.is_router && body.is_router) {
      if (head.id == body.id) {
        refuse(fmt::format("router {} cannot be linked to itself", head.id));
      }
      Latencies& listed = links_[{head.id, body.id}];
      if (!listed.empty() && !parallel_links_) {
        listed.clear();
        note(
            fmt::format("the link from router {} to router {} is listed again; by BookSim's rule "
                        "the two merge into one, and network.parallel_links=true keeps both",
                        head.id, body.id));
      }
      listed.push_back(latency_cycles);
      links_.try_emplace({body.id, head.id});
      return;
    }
    if (!head.is_router && !body.is_router) {
      refuse("a node can be linked only to a router");
    }
    const auto [router, node] =
        head.is_router ? std::pair(head.id, body.id) : std::pair(body.id, head.id);
    Place& place = nodes_.try_emplace(node, Place{router, 1}).first->second;
    if (place.router != router) {
      refuse(fmt::format("node {} is already on router {}", node, place.router));
    }
    if (std::min(place.latency_cycles, latency_cycles) > 1 &&
        place.latency_cycles != latency_cycles) {
      note(fmt::format("node {} has two latencies, and the longer holds both ways", node));
    }
    place.latency_cycles = std::max(place.latency_cycles, latency_cycles);
  }

  Origin origin_;
  bool parallel_links_;
  std::vector<std::string> notices_;
  std::string_view rest_;
  std::set<RouterId> routers_;
  std::map<NodeId, Place> nodes_;
  std::map<RouterPair, Latencies> links_;  // As listed for each direction.
};

}  // namespace

std::shared_ptr<const IrregularTopology> read_anynet(std::string_view text,
                                                     const std::string& source) {
  return detail::read_anynet(text, source, false).graph;
}

detail::GraphFile detail::read_anynet(std::string_view text, const std::string& source,
                                      bool parallel_links) {
  AnynetReader reader(source, parallel_links);
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    reader.read_line(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return reader.finish();
}

}  // namespace flitloom
