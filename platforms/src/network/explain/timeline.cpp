#include "network/explain/timeline.hpp"

#include <fmt/core.h>

#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <nlohmann/json.hpp>

#include "network/report/endpoint_results.hpp"

namespace flitloom::detail {
namespace {

constexpr std::size_t piece_bytes = 1U << 20U;

std::string json_text(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string arguments_of(const LatencyParts& parts, std::size_t first) {
  std::string text;
  for (std::size_t part = first; part < parts.cycles.size(); ++part) {
    text += parts.cycles[part] == 0
                ? ""
                : fmt::format(R"(,"{}":{})", LatencyParts::names[part], parts.cycles[part]);
  }
  return text;
}

auto order_of_delivery(const Delivery& delivery) {
  return std::tuple(delivery.cycle, delivery.packet.destination, delivery.packet.source,
                    delivery.packet.sequence);
}

bool is_slower(const Delivery& one, const Delivery& other) {
  return std::pair(one.cycle - one.packet.generated, order_of_delivery(other)) >
         std::pair(other.cycle - other.packet.generated, order_of_delivery(one));
}

}  // namespace

Timeline::Timeline(TimelineRequest own_request, const Topology& topology,
                   std::shared_ptr<const EndpointTraffic> endpoints)
    : request(std::move(own_request)),
      topology_(topology),
      endpoints_(std::move(endpoints)),
      file_(std::make_shared<TemporaryFile>(request.path)) {}

void Timeline::add(const Journey& journey) {
  const auto slower = [](const Kept& one, const Kept& other) {
    return is_slower(one.delivery, other.delivery);
  };
  if (request.slowest == 0) {
    write(journey);
  } else if (slowest_.size() < request.slowest ||
             is_slower(journey.delivery, slowest_[0].delivery)) {
    slowest_.push_back(
        {journey.delivery, {journey.stays.begin(), journey.stays.end()}, journey.parts});
    std::ranges::push_heap(slowest_, slower);
    if (slowest_.size() > request.slowest) {
      std::ranges::pop_heap(slowest_, slower);
      slowest_.pop_back();
    }
  }
}

void Timeline::append(const std::string& text) {
  bytes_ += text.size();
  if (pending_ += text; pending_.size() >= piece_bytes) {
    file_->append(std::as_bytes(std::span(pending_)));
    pending_.clear();
  }
}

std::string Timeline::place(NodeId node, bool is_task, Cycle start, Cycle end) {
  if (!row_ends_.contains({node, false}) && !row_ends_.contains({node, true})) {
    append(fmt::format(
        ",\n"
        R"({{"ph":"M","pid":{},"name":"process_name","args":{{"name":{}}}}})",
        node + 1,
        json_text(endpoints_ ? endpoints_->node_text(node) : fmt::format("node {}", node))));
  }
  std::vector<Cycle>& ends = row_ends_[{node, is_task}];
  const auto row = static_cast<std::size_t>(
      std::ranges::find_if(ends, [&](Cycle taken) { return taken <= start; }) - ends.begin());
  const std::size_t thread = 2 * row + (is_task ? 1 : 2);
  if (row == ends.size()) {
    ends.push_back(0);
    append(
        fmt::format(",\n"
                    R"({{"ph":"M","pid":{},"tid":{},"name":"thread_name","args":{{"name":"{}"}}}})",
                    node + 1, thread, is_task ? "tasks" : "packets"));
  }
  ends[row] = end;
  return fmt::format(
      ",\n"
      R"({{"ph":"X","pid":{},"tid":{})",
      node + 1, thread);
}

// A hop lasts until the head reaches the next router, and the last until the tail has arrived.
void Timeline::write(const Journey& journey) {
  if (bytes_ > TimelineRequest::max_bytes) {
    return;
  }
  const Packet& packet = journey.delivery.packet;
  const Cycle end = journey.delivery.cycle;
  const std::string start = place(packet.source, false, packet.generated, end);
  const auto slice = [&](const char* category, const std::string& name, Cycle from, Cycle to,
                         const std::string& arguments) {
    append(fmt::format(R"({},"cat":"{}","name":{},"ts":{},"dur":{},"args":{{{}}}}})", start,
                       category, json_text(name), from, to - from, arguments));
  };
  slice("packet", fmt::format("{} to {}", packet.source, packet.destination), packet.generated, end,
        fmt::format(R"("sequence":{},"flits":{}{})", packet.sequence, packet.flits,
                    arguments_of(journey.parts, 0)));
  if (packet.queued_cycles > 0) {
    slice("source", "at the source", packet.generated, packet.generated + packet.queued_cycles, "");
  }
  for (const Stay& stay : journey.stays) {
    slice("hop", topology_.router_name(stay.output.router), stay.arrival,
          &stay == &journey.stays.back() ? end : (&stay + 1)->arrival,
          fmt::format(R"("output":{}{})", json_text(topology_.port_name(stay.output)),
                      arguments_of(stay.parts, LatencyParts::channel)));
  }
  ++packets_;
}

void Timeline::write_tasks(const NetworkConfig& config, const NetworkResults& results) {
  if (!results.endpoints || !config.plan->endpoints->tasks) {
    return;
  }
  const TaskGraph& graph = *config.plan->endpoints->tasks;
  const std::vector<TaskTimes>& times = results.endpoints->times;
  std::vector<TaskId> shown;
  for (TaskId id = 0; id < times.size(); ++id) {
    const TaskTimes& own = times[id];
    if (own.finished != never && own.finished >= request.first_cycle &&
        (own.started < request.first_cycle || own.started - request.first_cycle < request.cycles) &&
        request.shows(graph.tasks[id].node)) {
      shown.push_back(id);
    }
  }
  std::ranges::stable_sort(shown, {}, [&](TaskId id) { return times[id].started; });
  for (std::size_t index = 0; index < shown.size() && bytes_ <= TimelineRequest::max_bytes;
       ++index, ++tasks_) {
    const TaskId id = shown[index];
    const auto& [ready, started, finished] =
        std::tie(times[id].ready, times[id].started, times[id].finished);
    const std::string operation = name_of(graph.tasks[id].operation);
    const std::string start = place(graph.tasks[id].node, true, started, finished);
    append(fmt::format(
        R"({},"cat":"task","name":{},"ts":{},"dur":{},"args":{{"operation":"{}","ready":{},"line":{}}}}})",
        start, json_text(graph.id(id).empty() ? operation : graph.id(id)), started,
        finished - started, operation, ready, graph.tasks[id].line));
  }
}

void Timeline::hand_over(Outcome& outcome, const NetworkConfig& config,
                         const NetworkResults& results) {
  std::ranges::sort(slowest_, {},
                    [](const Kept& kept) { return order_of_delivery(kept.delivery); });
  for (const Kept& kept : std::exchange(slowest_, {})) {
    write({kept.delivery, kept.stays, kept.parts});
  }
  write_tasks(config, results);
  if (bytes_ > TimelineRequest::max_bytes) {
    outcome.notes.emplace_back(
        "the timeline ends early, at its limit of 500 MB; narrow it with "
        "statistics.timeline_cycles");
  } else if (packets_ + tasks_ == 0) {
    outcome.notes.push_back(
        fmt::format("the timeline is empty: none of the chosen packets was delivered in the {} "
                    "cycles of the run",
                    results.cycles));
  }
  outcome.say(
      "Timeline",
      fmt::format("{}, with {} packet{}{}", request.path, packets_, packets_ == 1 ? "" : "s",
                  tasks_ > 0 ? fmt::format(" and {} task{}", tasks_, tasks_ == 1 ? "" : "s") : ""));
  outcome.files.push_back(
      {request.path,
       R"({"otherData":{"format":1,"time":"a microsecond stands for a cycle"},"traceEvents":[)"
       "\n"
       R"({"ph":"M","pid":0,"name":"process_name","args":{"name":"flitloom"}})",
       [file = file_, stored = bytes_ - pending_.size(), rest = pending_](const auto& write_piece) {
         std::string piece;
         for (std::uint64_t offset = 0; offset < stored; offset += piece.size()) {
           piece.resize(std::min<std::uint64_t>(piece_bytes, stored - offset));
           file->read(offset, std::as_writable_bytes(std::span(piece)));
           write_piece(piece);
         }
         write_piece(rest + "\n]}\n");
       }});
}

}  // namespace flitloom::detail
