// All that follows from a row of the table of sources.
#include "network/sources/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/testbench/tasks/detail/builder.hpp>
#include <flitloom/testbench/tasks/detail/stages.hpp>
#include <set>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

Schema keys_of_sources(bool of_tasks) {
  Schema keys;
  for (const SourceRow& source : source_rows()) {
    if (source.yields_tasks() == of_tasks) {
      keys.push_back(source.key.without_default().in_group("source"));
      keys.insert(keys.end(), source.further_keys.begin(), source.further_keys.end());
    }
  }
  return keys;
}

void plan_collectives(const TaskInputs& inputs, TaskGraph& graph) {
  const Settings& settings = inputs.settings;
  graph.one_call_at_a_time =
      !graph.calls.empty() && settings.get<bool>("traffic.one_collective_at_a_time");
  std::set<std::pair<std::uint32_t, std::uint8_t>> seen;
  const Task* shapeless = nullptr;
  for (const std::vector<TaskId>& call : graph.calls) {
    const Task& task = graph.tasks[call[0]];
    if (!has_stages(task.operation) || !seen.emplace(task.peers, task.subnetwork).second ||
        !settings.get<bool>("traffic.by_dimension")) {
      continue;
    }
    const auto sides = box_sides(
        graph.peers_of(task),
        graph.grid.empty() ? inputs.network.subnetworks[task.subnetwork].sides : graph.grid);
    if (!sides) {
      shapeless = shapeless != nullptr ? shapeless : &task;
    } else if (sides->size() > 1) {
      graph.call_sides[{task.peers, task.subnetwork}] = *sides;
    }
  }
  if (shapeless != nullptr) {
    settings.add_notice(fmt::format(
        "a collective whose members do not fill a box of the grid, dimension 0 first, runs in one "
        "piece in spite of traffic.by_dimension; one is the {} of node {} in line or record {}",
        name_of(shapeless->operation), shapeless->node, shapeless->line));
  } else if (!seen.empty() && graph.call_sides.empty() &&
             settings.get<bool>("traffic.by_dimension")) {
    settings.add_notice(
        "traffic.by_dimension changes nothing, since each collective lies along one "
        "dimension of the grid");
  }
}

}  // namespace

Schema packet_source_keys() { return keys_of_sources(false); }
Schema task_source_keys() { return keys_of_sources(true); }

const SourceRow* chosen_source(const Settings& settings) {
  const auto found = std::ranges::find_if(
      source_rows(), [&](const SourceRow& source) { return settings.given(source.key.name); });
  return found == source_rows().end() ? nullptr : &*found;
}

bool has_trace(const Settings& settings) {
  const SourceRow* const source = chosen_source(settings);
  return source != nullptr && !source->yields_tasks();
}

bool has_tasks(const Settings& settings) {
  const SourceRow* const source = chosen_source(settings);
  return source != nullptr && source->yields_tasks();
}

std::string source_text(const Settings& settings) {
  const std::string& key = chosen_source(settings)->key.name;
  for (const auto& [name, value] : settings.resolved()) {
    if (name == key) {
      // A path or a choice speaks for itself, and a number does not.
      const auto* const text = std::get_if<std::string>(&value);
      return text != nullptr ? *text : fmt::format("{} = {}", key, to_toml(value));
    }
  }
  return key;
}

void expand_source_path(const Settings& settings, Names& paths) {
  if (const SourceRow* const source = chosen_source(settings);
      source != nullptr && source->files != nullptr) {
    const auto path = settings.get<std::string>(source->key.name);
    std::erase(paths, path);
    std::ranges::copy(source->files(path), std::back_inserter(paths));
  }
}

std::uint16_t PacketInputs::packet_flits(const std::string& user) const {
  if (settings.has("traffic.packet_mix")) {
    settings.refuse("traffic.packet_mix",
                    user + " has packets of one length; give traffic.packet_flits");
  }
  return settings.get<std::uint16_t>("traffic.packet_flits");
}

std::optional<Phases> read_trace(Settings& settings, const Topology& topology, Workload& workload) {
  PacketInputs inputs{settings, topology, workload};
  Trace trace = std::get<SourceRow::PacketReader>(chosen_source(settings)->read)(inputs);
  if (!inputs.keeps_asked) {
    for (const char* key :
         {"traffic.request_reply", "traffic.message_flits", "traffic.write_fraction",
          "traffic.max_outstanding", "traffic.process", "traffic.burst_cycles",
          "traffic.pause_cycles", "traffic.batch_packets"}) {
      settings.disregard(key);
    }
    inputs.asked = {};
  }
  workload = inputs.asked;
  workload.trace = std::make_shared<Trace>(std::move(trace));
  return inputs.phases;
}

TaskGraph read_tasks(const TaskInputs& inputs) {
  try {
    TaskGraph graph = std::get<SourceRow::TaskReader>(chosen_source(inputs.settings)->read)(inputs);
    if (const std::string& why = inputs.network.lacks_trees; !graph.trees.empty() && !why.empty()) {
      const Task& task = graph.tasks[graph.trees[0]];
      throw TaskError(task, fmt::format("the operation {} {}", name_of(task.operation), why));
    }
    plan_collectives(inputs, graph);
    return graph;
  } catch (const TaskError& error) {
    refuse_task(inputs.settings, error.task, error.what());
  }
}

void refuse_task(const Settings& settings, const Task& task, const std::string& why) {
  const Key& key = chosen_source(settings)->key;
  if (key.type == Key::Type::path) {
    throw InputError({settings.get<std::string>(key.name), task.line}, why);
  }
  settings.refuse(key.name, why);
}

Notify notices_of(const Settings& settings) {
  return [&settings](const std::string& notice) { settings.add_notice(notice); };
}

}  // namespace flitloom::detail
