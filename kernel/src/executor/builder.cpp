// Lays out a partition: its components, their states and their routes.
#include <memory>
#include <unordered_map>

#include "executor/executor.hpp"

namespace flitloom::detail {
namespace {

/// Asking more components than this costs more than their promises can gain.
constexpr std::size_t max_promisers = 64;

template <class T>
std::span<T> make_array(Arena& arena, std::size_t count) {
  T* first = static_cast<T*>(arena.allocate(count * sizeof(T), cache_line_bytes));
  std::uninitialized_value_construct_n(first, count);
  return {first, count};
}

Agenda make_agenda(Arena& arena, std::size_t components) {
  const std::size_t words = divide_up(components, word_bits);
  const std::size_t groups = divide_up(words, word_bits);
  return {make_array<std::uint64_t>(arena, words * Agenda::span_ticks).data(),
          make_array<std::uint64_t>(arena, groups * Agenda::span_ticks).data(), words, groups};
}

}  // namespace

class Executor::Builder {
 public:
  Builder(Executor& executor, const Graph& graph, const Layout& layout, std::uint32_t partition)
      : executor_(executor), graph_(graph), layout_(layout), partition_(partition) {}

  void build(StateStore& store) {
    std::size_t count = 0;
    for (const std::uint32_t vertex : executor_.vertices_) {
      count += graph_.vertices[vertex].edge_count;
    }
    // The routes to the members of each exchange follow those of the components.
    for (const std::uint32_t vertex : executor_.vertices_) {
      for (const Edge& edge : graph_.edges_from(vertex)) {
        if (edge.exchange != no_component && tables_.emplace(edge.exchange, count).second) {
          count += graph_.exchanges[edge.exchange].size();
        }
      }
    }
    routes_ = make_array<Route>(executor_.memory_.arena, count);
    executor_.context_.routes = routes_.data();
    executor_.detours_.resize(count);
    for (std::uint32_t component = 0; component < executor_.components_.size(); ++component) {
      add_component(component, store);
    }
    for (auto [exchange, route] : tables_) {
      for (const Edge& member : graph_.exchanges[exchange]) {
        add_route(route++, member, {});
      }
    }
    for (Outbox& outbox : executor_.outboxes_) {
      if (outbox.promising_links.size() > max_promisers) {
        outbox.promising_links = {};
        outbox.unpromised_ticks = outbox.lookahead_ticks;
      }
    }
  }

 private:
  void add_component(std::uint32_t component, StateStore& store) {
    const std::uint32_t index = executor_.vertices_[component];
    const Vertex& vertex = graph_.vertices[index];
    executor_.components_[component] = {.state = store.create(*vertex.component, executor_.memory_),
                                        .mailbox = layout_.placement().place(index).mailbox,
                                        .first_route = next_route_};
    executor_.context_.agenda.mark(0, component);
    std::vector<Row>& rows = executor_.rows_;
    if (rows.empty() || rows.back().behaviour != vertex.behaviour ||
        rows.back().mask_words != vertex.mask_words) {
      rows.push_back({vertex.behaviour, vertex.mask_words, component});
    }
    ++rows.back().end_component;
    std::uint32_t output = 0;
    for (const Edge& edge : graph_.edges_from(index)) {
      if (edge.exchange == no_component) {
        add_route(next_route_, edge, {vertex.behaviour, component, output, edge.latency_ticks});
      } else {
        routes_[next_route_] =
            Route::to_exchange(tables_[edge.exchange], graph_.exchanges[edge.exchange].size());
        executor_.detours_[next_route_] = {never, Detour::local, 0, 0};
      }
      ++next_route_;
      ++output;
    }
    count_abreast(executor_.components_[component].first_route, next_route_);
  }

  void count_abreast(std::uint32_t first, std::uint32_t end) {
    for (std::uint32_t index = end; index-- > first;) {
      Route& route = routes_[index];
      const unsigned wires = executor_.detours_[index].wires;
      if (wires == 0 || route.latency_ticks == Route::indirect) {
        continue;
      }
      const Route next = index + 1 < end ? routes_[index + 1] : Route();
      const bool goes_on = next.mask == route.mask && next.slot == route.slot + wires &&
                           next.latency_ticks == route.latency_ticks;
      route.abreast = static_cast<std::uint8_t>(goes_on ? std::min(next.abreast + 1, 255) : 1);
    }
  }

  void add_route(std::size_t index, const Edge& edge, const PromisingLink& sender) {
    const auto [to, route] = layout_.target(edge, partition_);
    routes_[index] = route;
    Detour& detour = executor_.detours_[index] = {edge.latency_ticks, Detour::local,
                                                  edge.message_bytes, edge.wires};
    if (to == partition_) {
      return;
    }
    std::vector<Outbox>& outboxes = executor_.outboxes_;
    const auto [entry, fresh] = outbox_of_.emplace(to, outboxes.size());
    detour.outbox = entry->second;
    Outbox& outbox = fresh ? outboxes.emplace_back(Outbox{to}) : outboxes[detour.outbox];
    outbox.lookahead_ticks = std::min(outbox.lookahead_ticks, edge.latency_ticks);
    if (sender.behaviour != nullptr && sender.behaviour->promise != nullptr) {
      outbox.promising_links.push_back(sender);
    } else {
      outbox.unpromised_ticks = std::min(outbox.unpromised_ticks, edge.latency_ticks);
    }
  }

  Executor& executor_;
  const Graph& graph_;
  const Layout& layout_;
  std::uint32_t partition_;
  std::span<Route> routes_;
  std::uint32_t next_route_ = 0;
  std::map<std::uint32_t, std::size_t> tables_;
  std::unordered_map<std::uint32_t, std::uint32_t> outbox_of_;
};

Executor::Executor(const Graph& graph, const Layout& layout, std::uint32_t partition,
                   StateStore& store)
    : vertices_(layout.placement_of(partition).vertices),
      memory_(store.add_partition()),
      frames_(context_, memory_.arena, layout.placement_of(partition),
              layout.placement().reach_ticks()),
      overflows_(max_reach_ticks + 1) {
  context_.sink = this;
  context_.agenda = make_agenda(memory_.arena, vertices_.size());
  components_ = make_array<ComponentEntry>(memory_.arena, vertices_.size());
  due_ = make_array<std::uint32_t>(memory_.arena, vertices_.size());
  Builder(*this, graph, layout, partition).build(store);
}

}  // namespace flitloom::detail
