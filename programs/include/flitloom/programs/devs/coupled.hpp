// Coupled models of Parallel DEVS, and the module that a whole one becomes.
#pragma once

#include <deque>
#include <flitloom/programs/devs/detail/flattener.hpp>
#include <vector>

namespace flitloom::devs {

/// All its models exchange one type of value.
template <Message Value>
class System final : public sc_core::sc_module {
 public:
  System(const sc_core::sc_module_name& name, const Coupled& whole)
      : sc_module(name), inputs_(whole.inputs_), outputs_(whole.outputs_) {
    const detail::Flat flat = detail::Flattener(whole).flat;
    for (auto* atomic : flat.atomics) {
      if (atomics_.emplace_back(dynamic_cast<detail::Terminals<Value>*>(atomic)) == nullptr) {
        throw ModelError(std::string(atomic->name()) +
                         " has another type of value than its system");
      }
    }
    for (const detail::Path& path : flat.paths) {
      path.from == detail::Path::whole || path.to == detail::Path::whole
          ? outer_.push_back(path)
          : void(join(path, path.delay));
    }
  }

  /// Joins a port of the whole to an ordinary component, which takes a tick. That gets a lane for
  /// each atomic model that the port leads to, and must send on all of them.
  void bind(std::string_view input, Outputs<Value>& sender) {
    const auto port = detail::port_number(inputs_, input, name(), "input");
    for (const detail::Path& path : outer_) {
      if (path.from == detail::Path::whole && path.output == port) {
        sender(join(path, path.delay + 1));
      }
    }
  }

  void bind(std::string_view output, Inputs<Value>& receiver) {
    const auto port = detail::port_number(outputs_, output, name(), "output");
    for (const detail::Path& path : outer_) {
      if (path.to == detail::Path::whole && path.input == port) {
        receiver(join(path, path.delay + 1));
      }
    }
  }

 private:
  Link<Value>& join(const detail::Path& path, Tick delay) {
    Link<Value>& link = links_.emplace_back(delay);
    if (path.from != detail::Path::whole) {
      atomics_[path.from]->out(link);
      atomics_[path.from]->output_lanes.push_back(path.output);
    }
    if (path.to != detail::Path::whole) {
      atomics_[path.to]->in(link);
      atomics_[path.to]->input_lanes.push_back({path.input, delay == 0});
    }
    return link;
  }

  std::vector<std::string> inputs_;
  std::vector<std::string> outputs_;
  std::vector<detail::Terminals<Value>*> atomics_;
  std::vector<detail::Path> outer_;
  std::deque<Link<Value>> links_;
};

}  // namespace flitloom::devs
