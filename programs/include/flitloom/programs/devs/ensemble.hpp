// A container of models of one kind, which may be spread over ranks.
#pragma once

#include <algorithm>
#include <deque>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/programs/devs/atomic.hpp>
#include <string_view>
#include <vector>

namespace flitloom::devs {

class Coupled;

namespace detail {

class EnsembleBase {
 public:
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;

  EnsembleBase() = default;
  EnsembleBase(const EnsembleBase&) = delete;
  EnsembleBase& operator=(const EnsembleBase&) = delete;
  virtual ~EnsembleBase() = default;

  virtual flitloom::detail::ComponentBase& make(const std::string& name, std::size_t member) = 0;
};

}  // namespace detail

/// Members count in the order in which they were added. It must outlive the simulation, and all
/// ranks must ask it together.
template <class Model>
class Ensemble final : public detail::EnsembleBase {
 public:
  Ensemble() {
    inputs.assign(Model::inputs.begin(), Model::inputs.end());
    outputs.assign(Model::outputs.begin(), Model::outputs.end());
  }

  [[nodiscard]] std::size_t size() const { return initial_.size(); }

  /// Calls `command(member, model)` on the states with which the next Simulation starts.
  template <class Command>
  void tell_all(Command command) {
    for (std::size_t member = 0; member < size(); ++member) {
      command(member, initial_[member]);
    }
  }

  /// Every member's answer to `question(model)`.
  template <class Question>
  [[nodiscard]] auto ask_all(const Simulation& simulation, Question question) const {
    using Answer = std::decay_t<std::invoke_result_t<Question, const Model&>>;
    std::vector<std::size_t> members;
    std::vector<Answer> replies;
    visit(simulation, [&](std::size_t member, const auto& state) {
      members.push_back(member);
      replies.push_back(std::invoke(question, state.model));
    });
    members = simulation.ranks().join(std::move(members));
    replies = simulation.ranks().join(std::move(replies));
    std::vector<Answer> answers(size());
    for (std::size_t index = 0; index < members.size(); ++index) {
      answers[members[index]] = std::move(replies[index]);
    }
    return answers;
  }

  template <class Predicate>
  [[nodiscard]] std::vector<std::size_t> select(const Simulation& simulation,
                                                Predicate holds) const {
    std::vector<std::size_t> members;
    visit(simulation, [&](std::size_t member, const auto& state) {
      if (std::invoke(holds, state.model)) {
        members.push_back(member);
      }
    });
    members = simulation.ranks().join(std::move(members));
    std::ranges::sort(members);
    return members;
  }

  /// `combine` must not depend on the order, and `neutral` must change nothing under it.
  template <class T, class Question, class Combine = std::plus<>>
  [[nodiscard]] T reduce(const Simulation& simulation, T neutral, Question question,
                         Combine combine = {}) const {
    return fold(
        simulation, neutral, [&](const auto& state) { return std::invoke(question, state.model); },
        combine);
  }

  /// A confluent one counts once.
  [[nodiscard]] std::uint64_t transitions(const Simulation& simulation) const {
    return fold(
        simulation, std::uint64_t{0}, [](const auto& state) { return state.transitions; },
        std::plus<>());
  }

 private:
  friend class Coupled;

  flitloom::detail::ComponentBase& make(const std::string& name, std::size_t member) override {
    auto& atomic = make_permanent<detail::Atomic<Model>>(name.c_str(), initial_[member]);
    atomics_.resize(size());
    atomics_[member] = &atomic;
    return atomic;
  }

  template <class Visit>
  void visit(const Simulation& simulation, Visit visit) const {
    for (std::size_t member = 0; member < atomics_.size(); ++member) {
      if (atomics_[member] != nullptr && simulation.holds(*atomics_[member])) {
        visit(member, simulation.state(*atomics_[member]));
      }
    }
  }

  template <class T, class Read, class Combine>
  T fold(const Simulation& simulation, T neutral, Read read, Combine combine) const {
    T own = neutral;
    visit(simulation,
          [&](std::size_t /*member*/, const auto& state) { own = combine(own, read(state)); });
    for (const T& part : simulation.ranks().gather(own)) {
      neutral = combine(neutral, part);
    }
    return neutral;
  }

  std::deque<Model> initial_;
  std::vector<const detail::Atomic<Model>*> atomics_;
};

}  // namespace flitloom::devs
