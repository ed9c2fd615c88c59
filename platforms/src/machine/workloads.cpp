// The [workload] and [script] tables, as message programs.
#include <fmt/core.h>

#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/platforms/machine/detail/config.hpp>
#include <sstream>

namespace flitloom::detail {
namespace {

/// Node 0 sends to node 1, and each of the first `members` passes the message on.
void ring(MessageProgram& program, NodeId members, std::uint32_t bytes) {
  for (NodeId node = 0; node < members; ++node) {
    if (node > 0) {
      program.receive(node, node - 1);
    }
    program.send(node, (node + 1) % members, bytes);
  }
  program.receive(0, members - 1);
}

void all_to_all(MessageProgram& program, std::uint32_t bytes) {
  const NodeId nodes = program.nodes();
  for (NodeId node = 0; node < nodes; ++node) {
    for (NodeId shift = 1; shift < nodes; ++shift) {
      program.post(node, (node + shift) % nodes, bytes);
      program.receive(node, (node + nodes - shift) % nodes);
    }
    program.barrier(node);
  }
}

void random_traffic(const Settings& settings, MessageProgram& program) {
  const NodeId nodes = program.nodes();
  const auto sizes = settings.get<std::vector<std::uint32_t>>("workload.bytes");
  const auto messages = settings.get<std::uint32_t>("workload.messages");
  const double gap_ns = settings.get<double>("workload.gap_us") * 1000;
  const NodeId senders = settings.has("workload.senders")
                             ? std::min(settings.get<NodeId>("workload.senders"), nodes)
                             : nodes;
  RandomStream random(settings.get<std::uint64_t>("run.seed"), "workload");
  std::vector<std::uint64_t> expected(nodes);
  for (NodeId node = 0; node < senders; ++node) {
    for (std::uint32_t message = 0; message < messages; ++message) {
      const NodeId to = (node + 1 + random.below(nodes - 1)) % nodes;
      program.compute(node, random.exponential(gap_ns));
      program.post(node, to, sizes[random.below(static_cast<std::uint32_t>(sizes.size()))]);
      ++expected[to];
    }
  }
  for (NodeId node = 0; node < nodes; ++node) {
    for (; expected[node] > 0; --expected[node]) {
      program.receive(node);
    }
  }
}

std::optional<double> number_in(const std::string& word, double most) {
  const auto number = to_number<double>(word);
  return number >= 0 && number <= most ? number : std::nullopt;
}

void add_step(MessageProgram& program, NodeId node, const std::string& line) {
  std::istringstream stream(line);
  const Names words(std::istream_iterator<std::string>(stream), {});
  const auto is = [&](const char* verb, std::size_t count) {
    return words.size() == count && same_name(words[0], verb);
  };
  const auto number = [&](std::size_t index, bool whole = true) {
    const auto found = number_in(words[index], MessageProgram::max_bytes);
    if (!found || (whole && *found != std::floor(*found))) {
      throw ModelError(
          fmt::format("in {}, {} is no fitting number", in_quotes(line), in_quotes(words[index])));
    }
    return *found;
  };
  const auto peer = [&] {
    const NodeId nodes = program.nodes();
    return same_name(words[1], "next")       ? (node + 1) % nodes
           : same_name(words[1], "previous") ? (node + nodes - 1) % nodes
                                             : static_cast<NodeId>(number(1));
  };
  if (is("send", 3)) {
    program.send(node, peer(), static_cast<std::uint32_t>(number(2)));
  } else if (is("post", 3)) {
    program.post(node, peer(), static_cast<std::uint32_t>(number(2)));
  } else if (is("receive", 2)) {
    program.receive(node, same_name(words[1], "any") ? MessageProgram::anyone : peer());
  } else if (is("compute", 2)) {
    program.compute(node, number(1, false) * 1000);
  } else if (is("barrier", 1)) {
    program.barrier(node);
  } else {
    throw ModelError(
        "a step is 'send NODE BYTES', 'post NODE BYTES', 'receive NODE', 'compute "
        "MICROSECONDS' or 'barrier', not " +
        in_quotes(line));
  }
}

void script(const Settings& settings, MessageProgram& program, std::uint32_t rounds) {
  if (settings.members("script").empty()) {
    settings.refuse("workload.kind", "a script needs a [script] table");
  }
  for (NodeId node = 0; node < program.nodes(); ++node) {
    const std::string own = fmt::format("script.{}", node);
    const std::string key = settings.given(own) ? own : "script.others";
    const Names lines = settings.given(key) ? settings.get<Names>(key) : Names();
    for (std::uint32_t round = 0; round < rounds && !lines.empty(); ++round) {
      for (const std::string& line : lines) {
        settings.blaming(key, [&] { add_step(program, node, line); });
      }
    }
  }
  for (const std::string& name : settings.members("script")) {
    if (const auto node = number_in(name, program.nodes() - 1);
        name != "others" && (!node || fmt::format("{}", *node) != name)) {
      settings.refuse("script." + name,
                      fmt::format("name a node from 0 to {}, or others", program.nodes() - 1));
    }
  }
}

}  // namespace

MessageWorkload read_message_workload(const Settings& settings, NodeId nodes) {
  MessageWorkload workload{std::make_shared<MessageProgram>(nodes)};
  MessageProgram& program = *workload.program;
  const auto kind = settings.get<std::string>("workload.kind");
  if (kind == "script") {
    script(settings, program, settings.get<std::uint32_t>("workload.rounds"));
    return workload;
  }
  const auto sizes = settings.get<std::vector<std::uint32_t>>("workload.bytes");
  if (sizes.empty()) {
    settings.refuse("workload.bytes", "give at least one size");
  }
  if (kind == "random") {
    settings.blaming("workload.messages", [&] { random_traffic(settings, program); });
    return workload;
  }
  const auto rounds = settings.get<std::uint32_t>("workload.rounds");
  const NodeId members = kind == "ring" ? nodes : 2;
  workload.transfers = 1.0 * rounds * (kind == "all-to-all" ? nodes - 1 : members);
  settings.blaming("workload.rounds", [&] {
    program.mark(0);
    for (const std::uint32_t bytes : sizes) {
      for (std::uint32_t round = 0; round < rounds; ++round) {
        kind == "all-to-all" ? all_to_all(program, bytes) : ring(program, members, bytes);
      }
      program.mark(0);
      workload.sizes.push_back(bytes);
    }
  });
  return workload;
}

}  // namespace flitloom::detail
