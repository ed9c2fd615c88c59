#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/detail/csv_reader.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/formats/detail/routing_table.hpp>
#include <flitloom/hw/routing/detail/table_routing.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <map>
#include <sstream>

namespace flitloom::detail {
namespace {

class RoutingTableReader {
 public:
  RoutingTableReader(const std::string& path, const Topology& topology)
      : table_(std::make_shared<TableRouting>(topology)),
        rows_(path, {{{"router"}},
                     {{"destination", "dst", "dest"}},
                     {{"outputs", "output", "ports", "port"}, true, true},
                     {{"vcs", "vc"}, false}}),
        topology_(topology),
        defaults_(topology.routers()) {
    if (!rows_.find_header({})) {
      throw InputError({path}, "a routing table needs the header router,destination,outputs");
    }
    for (RouterId id = 0; id < topology.routers(); ++id) {
      routers_[plain_name(topology.router_name(id))] = id;
    }
  }

  std::shared_ptr<const Routing> read(const Notify& notify) {
    while (rows_.next()) {
      if (rows_.origin().line > 2 * TableRouting::max_entries) {
        rows_.refuse("the table is past the limit of 2^25 lines");
      }
      for (auto [at, last] = routers(); at <= last; ++at) {
        read_row(at);
      }
    }
    fill_in_defaults();
    if (const auto fault = table_->find_fault(topology_)) {
      throw InputError({rows_.origin().source, fault->line}, fault->text);
    }
    std::ranges::for_each(rows_.notices(), notify);
    if (first_dead_line_ > 0) {
      notify(fmt::format("{}: outputs that have no link, such as in line {}, are left out",
                         rows_.origin().source, first_dead_line_));
    }
    return table_;
  }

 private:
  enum Column : std::size_t { router_column, destination_column, outputs_column, vcs_column };

  struct Default {
    std::uint32_t rule = 0;
    std::uint32_t line = 0;
  };

  [[nodiscard]] Names words(Column column) const {
    std::string text(rows_.cell(column));
    std::ranges::replace_if(
        text, [](char one) { return one == ',' || one == ';' || one == '|'; }, ' ');
    std::istringstream stream(text);
    return {std::istream_iterator<std::string>(stream), {}};
  }

  /// "3" or "3-5", below `count`.
  [[nodiscard]] std::pair<unsigned, unsigned> range(std::string_view text, const char* what,
                                                    unsigned count) const {
    const std::size_t dash = text.find('-');
    const std::uint64_t first = to_whole_number(trimmed(text.substr(0, dash))).value_or(count);
    const std::uint64_t last = to_whole_number(trimmed(text.substr(dash + 1))).value_or(count);
    if (first > last || last >= count) {
      rows_.refuse(fmt::format("{} must be a number from 0 to {} or a range such as 0-1, not {}",
                               what, count - 1, in_quotes(text)));
    }
    return {static_cast<unsigned>(first), static_cast<unsigned>(last)};
  }

  [[nodiscard]] std::pair<RouterId, RouterId> routers() const {
    const std::string_view text = rows_.cell(router_column);
    if (const auto named = routers_.find(plain_name(text)); named != routers_.end()) {
      return {named->second, named->second};
    }
    return text == "*" ? std::pair(0U, topology_.routers() - 1)
                       : range(text, "router", topology_.routers());
  }

  [[nodiscard]] std::string neighbour_name(RouterPort output) const {
    const Channel next = topology_.channel(output);
    return next.to == Channel::To::router ? topology_.router_name(next.id)
           : next.to == Channel::To::node ? fmt::format("node_{}", next.id)
                                          : "nothing";
  }

  /// All that a word stands for: a port by its name or number, or those that lead to a neighbour.
  [[nodiscard]] std::uint64_t ports_named(RouterId at, const std::string& word) const {
    std::uint64_t own = 0;
    std::uint64_t leading = 0;
    for (unsigned port = 0; port < topology_.ports(at); ++port) {
      const Channel next = topology_.channel({at, port});
      const bool leads =
          next.to != Channel::To::nothing &&
          (same_name(word, neighbour_name({at, port})) ||
           (next.to == Channel::To::router && same_name(word, fmt::format("router_{}", next.id))));
      leading |= leads ? bit(port) : 0;
      own |= same_name(word, topology_.port_name({at, port})) || to_whole_number(word) == port
                 ? bit(port)
                 : 0;
    }
    if (own == 0 && leading == 0) {
      Names known;
      for (unsigned port = 0; port < topology_.ports(at); ++port) {
        known.push_back(
            fmt::format("{} to {}", topology_.port_name({at, port}), neighbour_name({at, port})));
      }
      rows_.refuse(fmt::format("router {} has no output {}; it has {}", at, in_quotes(word),
                               joined(known, ", ")));
    }
    return leading != 0 ? leading : own;
  }

  TableRouting::Rule rule(RouterId at) {
    TableRouting::Rule found{.line = rows_.origin().line};
    const Names outputs = words(outputs_column);
    if (outputs.empty()) {
      rows_.refuse("this row names no output");
    }
    for (const std::string& word : outputs) {
      const auto [known, is_new] = ports_.try_emplace({at, word});
      known->second = is_new ? ports_named(at, word) : known->second;
      for_each_bit(known->second, [&](unsigned port) {
        const bool linked = topology_.channel({at, port}).to != Channel::To::nothing;
        found.ports |= linked ? bit(port) : 0;
        first_dead_line_ = linked || first_dead_line_ > 0 ? first_dead_line_ : found.line;
      });
    }
    if (!rows_.cell(vcs_column).empty()) {
      const auto [first, last] = range(rows_.cell(vcs_column), "vcs", VcDesign::max_vcs);
      found.vcs = VcRange::of(first, last - first + 1);
    }
    return found;
  }

  void read_row(RouterId at) {
    const std::uint32_t added = table_->add(rule(at));
    const auto refuse_second = [&](const std::string& destination, std::uint32_t line) {
      if (line > 0) {
        rows_.refuse(
            fmt::format("router {} already has an entry for {} in line {}; give all its "
                        "outputs in one row",
                        at, destination, line));
      }
    };
    if (rows_.cell(destination_column) == "*") {
      refuse_second("*", defaults_[at].line);
      defaults_[at] = {added, rows_.origin().line};
      return;
    }
    const Names destinations = words(destination_column);
    for (const std::string& word : destinations.empty() ? Names{""} : destinations) {
      const auto [first, last] = range(word, "destination", topology_.nodes());
      for (NodeId node = first; node <= last; ++node) {
        refuse_second("destination " + std::to_string(node), table_->assigned(at, node).line);
        table_->assign(at, node, added);
      }
    }
  }

  void fill_in_defaults() {
    for (NodeId node = 0; node < topology_.nodes(); ++node) {
      const RouterId last = topology_.exit(node).router;
      for (RouterId at = 0; at < topology_.routers(); ++at) {
        if (at != last && table_->assigned(at, node).line == 0) {
          table_->assign(at, node, defaults_[at].rule);
        }
      }
    }
  }

  std::shared_ptr<TableRouting> table_;
  CsvReader rows_;
  const Topology& topology_;
  std::map<std::string, RouterId> routers_;
  std::map<std::pair<RouterId, std::string>, std::uint64_t> ports_;  // What ports_named has found.
  std::vector<Default> defaults_;
  std::uint32_t first_dead_line_ = 0;
};

}  // namespace

std::shared_ptr<const Routing> read_routing_table(const std::string& path, const Topology& topology,
                                                  const Notify& notify) {
  return RoutingTableReader(path, topology).read(notify);
}

}  // namespace flitloom::detail
