#include "verification/harness.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace flitloom::detail {
namespace {

std::string difference(const PortPins& rtl, const PortPins& model, bool cuts_through) {
  const auto numbers = [](const char* pin, std::uint64_t one, std::uint64_t other) {
    return fmt::format("{} is {:#x} in the RTL and {:#x} in the model", pin, one, other);
  };
  if (rtl.back != model.back) {
    return numbers(cuts_through ? "permission_o" : "credit_o", rtl.back, model.back);
  }
  if (rtl.valid != model.valid) {
    return numbers("valid_o", rtl.valid, model.valid);
  }
  if (rtl.head != model.head) {
    return numbers(cuts_through ? "step_o" : "head_o", rtl.head ? 1 : 0, model.head ? 1 : 0);
  }
  if (rtl.header != model.header) {
    return fmt::format("header_o is {} in the RTL and {} in the model", describe(rtl.header),
                       describe(model.header));
  }
  return numbers("data_o", rtl.data, model.data);
}

}  // namespace

Harness::Harness(const RouterDesign& design, RouterId id, const VerificationPlan& plan,
                 const Cover& cover)
    : design_(design),
      id_(id),
      name_(plan.name_prefix + topology_of(design).router_name(id)),
      ports_(topology_of(design).ports(id)),
      pins_(history_cycles * 3 * ports_),
      monitor_(std::visit([&](const auto& one) { return make_monitor(one, id, plan, cover); },
                          design)) {}

std::uint64_t Harness::compare(Cycle now) {
  const ConstPins rtl = out(now + 1);
  const ConstPins expected = model(now + 1);
  std::uint64_t flits = 0;
  for (unsigned port = 0; port < ports_; ++port) {
    if (rtl[port] != expected[port]) {
      throw RouterFault(fmt::format("port {}: {}", topology_of(design_).port_name({id_, port}),
                                    difference(rtl[port], expected[port],
                                               std::holds_alternative<CutThroughDesign>(design_))));
    }
    flits += rtl[port].valid != 0 ? 1U : 0U;
  }
  return flits;
}

WaveSample Harness::sample(Cycle cycle, unsigned port) {
  return {cycle, id_, port, in(cycle)[port], out(cycle)[port], model(cycle)[port]};
}

Findings::Fault Harness::fault(Cycle first, Cycle now, const std::string& text) {
  const Cycle last = now + 1;
  Findings::Fault found{last, id_, fmt::format("cycle {}, {}, {}", last, name_, text)};
  std::ranges::fill(in(last), PortPins());
  for (Cycle cycle = last - std::min(last - first, history_cycles - 1); cycle <= last; ++cycle) {
    for (unsigned port = 0; port < ports_; ++port) {
      found.history.push_back(sample(cycle, port));
    }
  }
  return found;
}

}  // namespace flitloom::detail
