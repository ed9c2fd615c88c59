// BookSim's input-queued router.
#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>

#include "booksim/translation.hpp"

namespace flitloom::detail {
namespace {

void allocator(Translation& work, const std::string& key, const char* cause) {
  const Call call = work.from.call(cause);
  const std::string kind = work.choose(cause, call.name,
                                       {{"islip", "islip"},
                                        {"separable_input_first", "input-first"},
                                        {"separable_output_first", "output-first"},
                                        {"wavefront", "wavefront"}})
                               .second;
  work.put(key, kind, cause);
  if (call.arguments.size() == 1 && kind == "islip") {
    work.put(key + "_iterations", work.from.integers_in(cause, call.arguments[0], 1, 64).front(),
             cause);
  } else if (call.arguments.size() > 1 ||
             (call.arguments.size() == 1 && !same_name(call.arguments[0], "round_robin"))) {
    work.from.refuse(cause, "only round_robin arbiters are modelled");
  }
}

/// BookSim's dragonfly routing names single channels, and leaves any further ones idle.
void virtual_channels(Translation& work) {
  std::int64_t vcs = work.from.integer("num_vcs", 1, 64);
  const std::string topology = work.from.text("topology");
  const std::int64_t used = same_name(work.from.text("routing_function"), "min") ? 2 : 3;
  if (same_name(topology, "dragonflynew") && vcs > used) {
    work.notices.push_back(
        fmt::format("num_vcs: BookSim's dragonfly routing uses only {} channels", used));
    vcs = used;
  }
  work.put("router.vcs", vcs, "num_vcs");
}

}  // namespace

void translate_router(Translation& work) {
  work.put("router.kind", "virtual-channel", "router");
  virtual_channels(work);
  work.copy_integer("router.vc_depth", "vc_buf_size");
  work.copy_integer("router.routing_cycles", "routing_delay");
  work.copy_integer("router.vc_allocation_cycles", "vc_alloc_delay");
  work.copy_integer("router.switch_allocation_cycles", "sw_alloc_delay");
  work.put("router.switch_traversal_cycles",
           std::max<std::int64_t>(1, work.from.integer("st_prepare_delay", 0, 500) +
                                         work.from.integer("st_final_delay", 0, 500)),
           "st_final_delay");
  work.put("router.pipelined", false, "st_final_delay");
  work.copy_integer("router.credit_cycles", "credit_delay");
  allocator(work, "router.vc_allocator", "vc_allocator");
  allocator(work, "router.switch_allocator", "sw_allocator");
  work.copy_flag("router.speculative", "speculative");
  work.copy_flag("router.hold_switch", "hold_switch_for_packet");
  work.copy_flag("router.wait_for_tail_credit", "wait_for_tail_credit");
  work.copy_integer("router.input_speedup", "input_speedup");
  work.copy_integer("router.output_speedup", "output_speedup");
  work.put("router.internal_speedup", work.from.number("internal_speedup"), "internal_speedup");
}

}  // namespace flitloom::detail
