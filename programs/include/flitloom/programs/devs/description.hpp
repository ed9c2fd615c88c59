// A coupled model of Parallel DEVS, as its user describes it. Include devs/coupled.hpp for it.
#pragma once

#include <algorithm>
#include <flitloom/programs/devs/ensemble.hpp>
#include <optional>
#include <vector>

namespace flitloom::devs {
namespace detail {

/// From an atomic model's output, or the whole's input, to an input or the whole's output.
struct Path {
  static constexpr std::uint32_t whole = ~0U;

  std::uint32_t from;
  std::uint32_t to;
  std::uint16_t output;
  std::uint16_t input;
  Tick delay;
};

struct Flat {
  std::vector<flitloom::detail::ComponentBase*> atomics;
  std::vector<Path> paths;  ///< By their start.
};

class Flattener;

/// Throws ModelError, which lists the ports that there are.
inline std::uint16_t port_number(const std::vector<std::string>& ports, std::string_view port,
                                 const std::string& owner, const char* direction) {
  const auto found = std::ranges::find(ports, port);
  if (found == ports.end() || found - ports.begin() > std::numeric_limits<std::uint16_t>::max()) {
    std::string known;
    for (const std::string& name : ports) {
      known += (known.empty() ? "" : ", ") + name;
    }
    throw ModelError("'" + owner + "' has no " + direction + " '" + std::string(port) +
                     "'; it has [" + known + "]");
  }
  return static_cast<std::uint16_t>(found - ports.begin());
}

}  // namespace detail

/// A description, which a System turns into components. Its calls throw ModelError.
class Coupled {
 public:
  using Part = std::uint32_t;
  static constexpr Part self = ~0U;  ///< In a coupling, stands for its own ports.

  explicit Coupled(std::string name, std::vector<std::string> inputs = {},
                   std::vector<std::string> outputs = {})
      : name_(std::move(name)), inputs_(std::move(inputs)), outputs_(std::move(outputs)) {}

  template <class Model>
  Part add(std::string name, Ensemble<Model>& ensemble, Model model,
           std::optional<Position> position = {}) {
    ensemble.initial_.push_back(std::move(model));
    parts_.push_back({std::move(name), &ensemble, ensemble.size() - 1, position});
    return static_cast<Part>(parts_.size() - 1);
  }

  Part add(Coupled block);

  /// Only a coupling with a delay can join two threads.
  void couple(Part from, std::string_view output, Part to, std::string_view input, Time delay = 0);

  /// All its atomic models then stay in one partition.
  void make_partition() { partition_ = true; }

 private:
  friend class detail::Flattener;
  template <Message>
  friend class System;

  struct Member {
    std::string name;
    detail::EnsembleBase* ensemble;  // Null for a block.
    std::size_t index;               // In that, or among the blocks.
    std::optional<Position> position;
  };

  [[nodiscard]] const std::vector<std::string>& ports_of(Part part, bool inputs) const;

  std::string name_;
  std::vector<std::string> inputs_;
  std::vector<std::string> outputs_;
  std::vector<Member> parts_;
  std::vector<Coupled> blocks_;
  std::vector<detail::Path> couplings_;
  bool partition_ = false;
};

inline Coupled::Part Coupled::add(Coupled block) {
  parts_.push_back({block.name_, nullptr, blocks_.size(), {}});
  blocks_.push_back(std::move(block));
  return static_cast<Part>(parts_.size() - 1);
}

inline const std::vector<std::string>& Coupled::ports_of(Part part, bool inputs) const {
  if (part == self) {
    return inputs ? inputs_ : outputs_;
  }
  if (part >= parts_.size()) {
    throw ModelError("'" + name_ + "' has no part " + std::to_string(part));
  }
  const Member& member = parts_[part];
  return member.ensemble == nullptr ? blocks_[member.index].ports_of(self, inputs)
         : inputs                   ? member.ensemble->inputs
                                    : member.ensemble->outputs;
}

inline void Coupled::couple(Part from, std::string_view output, Part to, std::string_view input,
                            Time delay) {
  if (delay < 0 || (from == self && to == self)) {
    throw ModelError("in '" + name_ + "', the coupling from '" + std::string(output) + "' to '" +
                     std::string(input) +
                     (delay < 0 ? "' has a negative delay" : "' passes no model"));
  }
  const auto number = [&](Part part, std::string_view port, bool is_input) {
    const std::vector<std::string>& ports = ports_of(part, is_input);
    return detail::port_number(ports, port, part == self ? name_ : parts_[part].name,
                               is_input ? "input" : "output");
  };
  couplings_.push_back({from, to, number(from, output, from == self), number(to, input, to != self),
                        static_cast<Tick>(delay)});
}

}  // namespace flitloom::devs
