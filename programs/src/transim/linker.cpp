// Puts processes on processors, processors in islands, and variables at addresses.
#include <fmt/core.h>

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>
#include <set>
#include <utility>

#include "transim/compiler.hpp"

namespace flitloom::detail::transim {

std::optional<Cost> Program::cost(std::uint32_t channel, std::uint32_t from,
                                  std::uint32_t to) const {
  if (arrays[channels[channel].array].wire) {
    return Cost{0, HUGE_VAL};
  }
  if (from == to) {
    return processors[from].internal;
  }
  if (const auto link = links.find({from, to}); link != links.end()) {
    return link->second;
  }
  if (networked && processors[from].port != processors[to].port) {
    return std::nullopt;
  }
  return processors[from].external.worse(processors[to].external);
}

std::string Program::channel_name(std::uint32_t channel) const {
  const ChannelArray& array = arrays[channels[channel].array];
  std::string indices;
  Word rest = channel - array.first;
  for (auto side = array.sides.rbegin(); side != array.sides.rend(); rest /= *side++) {
    indices.insert(0, fmt::format("[{}]", rest % *side));
  }
  return array.name + indices;
}

// Without any MAP, the program's own units take the nodes in order. Others get a default processor.
void Compiler::map_units() {
  std::multimap<std::string, Unit*> by_name;
  for (Unit& unit : units_) {
    by_name.emplace(unit.name, &unit);
  }
  for (const Mapping& mapping : mappings_) {
    const auto found = by_name.find(mapping.unit);
    if (by_name.count(mapping.unit) != 1 || found->second->processor != none) {
      refuse(*mapping.token,
             fmt::format("exactly one placed process must be called {}, and be mapped once",
                         mapping.unit));
    }
    found->second->processor = node_named(*mapping.token, mapping.node);
  }
  std::uint32_t next = 0;
  for (Unit& unit : units_) {
    if (unit.processor == none && mappings_.empty() && !unit.included && next < nodes_.size()) {
      unit.processor = next++;
    } else if (unit.processor == none) {
      unit.processor = static_cast<std::uint32_t>(program_.processors.size());
      program_.processors.push_back(
          {.name = unit.name,
           .port = unit.included
                       ? 0
                       : static_cast<std::uint32_t>(std::max<std::size_t>(next, nodes_.size()))});
      next = unit.included ? next : program_.processors.back().port + 1;
    }
  }
  for (Process& process : program_.processes) {
    process.processor = units_[process.processor].processor;
  }
}

// An offer and its answer take a tick each, which must fit into a message's own time.
void Compiler::find_islands(Time tick) {
  boost::disjoint_sets_with_storage<> sets(program_.processors.size());
  const auto join = [&](const std::set<std::uint32_t>& units) {
    bool several = false;
    for (const std::uint32_t unit : units) {
      sets.union_set(units_[unit].processor, units_[*units.begin()].processor);
      several = several || units_[unit].processor != units_[*units.begin()].processor;
    }
    return several;
  };
  for (const Variable& variable : variables_) {
    program_.shared_variable = join(variable.users) ? variable.name : program_.shared_variable;
  }
  for (const ChannelUsers& users : channel_users_) {
    join(users.entangled ? users.units : std::set<std::uint32_t>());
  }
  for (std::uint32_t id = 0; id < program_.channels.size(); ++id) {
    if (const Channel& channel = program_.channels[id];
        channel.sender != none && channel.receiver != none) {
      const auto cost =
          program_.cost(id, units_[channel.sender].processor, units_[channel.receiver].processor);
      join(cost && cost->of(0) < 2 * tick ? std::set{channel.sender, channel.receiver}
                                          : std::set<std::uint32_t>());
    }
  }
  for (const Process& process : program_.processes) {
    const std::uint32_t partner = program_.has_shared_memory() ? 0 : process.parent;
    sets.union_set(process.processor,
                   partner != none ? program_.processes[partner].processor : process.processor);
  }
  std::map<std::size_t, std::uint32_t> islands;
  for (std::uint32_t id = 0; id < program_.processors.size(); ++id) {
    program_.processors[id].island =
        islands.try_emplace(sets.find_set(id), islands.size()).first->second;
  }
  program_.island_words.resize(islands.size());
  for (Channel& channel : program_.channels) {
    if (channel.receiver != none && !channel_users_[channel.array].entangled) {
      channel.island = program_.processors[units_[channel.receiver].processor].island;
    }
  }
}

void Compiler::place_variables() {
  std::vector<Word> addresses;
  addresses.reserve(variables_.size());
  for (const Variable& variable : variables_) {
    const std::uint32_t unit = variable.users.empty() ? 0 : *variable.users.begin();
    std::size_t& words = program_.island_words[program_.processors[units_[unit].processor].island];
    addresses.push_back(
        static_cast<Word>(std::exchange(words, words + static_cast<std::size_t>(variable.words))));
  }
  for (Process& process : program_.processes) {
    for (Instruction& instruction : process.code) {
      instruction.a += instruction.op >= Op::load && instruction.op <= Op::store_at
                           ? addresses[static_cast<std::size_t>(instruction.b)]
                           : 0;
    }
  }
}

Program Compiler::linked(Time tick) {
  // A variable can appear outside any process, in a part of a constant that folding dropped.
  for (Variable& variable : variables_) {
    variable.users.erase(none);
  }
  find_islands(tick);
  place_variables();
  return std::move(program_);
}

}  // namespace flitloom::detail::transim
