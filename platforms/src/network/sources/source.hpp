// A source of traffic that takes the place of the pattern. CONTRIBUTING.md says how to add one.
#pragma once

#include <flitloom/formats/detail/tasks.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <optional>
#include <variant>

namespace flitloom::detail {

/// What a reader of packets is given. It may change the last three.
struct PacketInputs {
  Settings& settings;
  const Topology& topology;
  Workload asked;  ///< The lengths, replies and process that the keys of synthetic traffic ask for.
  bool keeps_asked = false;  ///< If not, the trace alone says when packets come, and of what kind.
  std::optional<Phases> phases{};  ///< In place of [run]'s, unless the trace runs to its end.

  /// traffic.packet_flits. It refuses a mix of lengths in the name of `user`, such as "a stream".
  [[nodiscard]] std::uint16_t packet_flits(const std::string& user) const;
};

/// What a reader of tasks is given.
struct TaskInputs {
  const Settings& settings;
  TaskNetwork network;
  std::optional<double> clock_ghz;
};

struct SourceRow {
  using PacketReader = Trace (*)(PacketInputs&);
  using TaskReader = TaskGraph (*)(const TaskInputs&);

  Key key;  ///< Giving it chooses the source, so it has no default and excludes those of the
            ///< others.
  std::variant<PacketReader, TaskReader> read;
  Schema further_keys{};
  /// The files that the key's path stands for, if that is not one file. A sweep watches them.
  Names (*files)(const std::string& path) = nullptr;

  [[nodiscard]] bool yields_tasks() const { return std::holds_alternative<TaskReader>(read); }
};

/// The rows of table.cpp.
const std::vector<SourceRow>& source_rows();

/// Null if the traffic is synthetic.
const SourceRow* chosen_source(const Settings& settings);

/// Whether a source is chosen that yields packets, or one that yields tasks.
bool has_trace(const Settings& settings);
bool has_tasks(const Settings& settings);

/// The chosen source, for the heading of a run. It must have been read.
std::string source_text(const Settings& settings);

/// Sets Workload::trace from the chosen source of packets. Gives the phases, if it has its own.
std::optional<Phases> read_trace(Settings& settings, const Topology& topology, Workload& workload);

/// From the chosen source of tasks.
TaskGraph read_tasks(const TaskInputs& inputs);

/// Throws an InputError that names the task's line, or the source's key if it has no file.
[[noreturn]] void refuse_task(const Settings& settings, const Task& task, const std::string& why);

/// For a reader, whose notices then join those of the settings.
Notify notices_of(const Settings& settings);

}  // namespace flitloom::detail
