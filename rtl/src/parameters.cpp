// Which designs the RTL implements.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/rtl/detail/transactor.hpp>

namespace flitloom {
namespace {

constexpr unsigned largest_field = 255;
constexpr unsigned max_rtl_vcs = 8;

void require(bool holds, const char* key, const std::string& what) {
  if (!holds) {
    throw UnsupportedByRtl(key, "the RTL needs " + what);
  }
}

void check_shape(const Topology& topology, const RtlOptions& options) {
  const auto* grid = dynamic_cast<const Grid*>(&topology);
  require(grid != nullptr && grid->shape() != Grid::Shape::express_mesh, "network.topology",
          "a whole mesh or torus");
  require(grid->dimensions() == 2 && std::ranges::max(grid->sides()) <= largest_field,
          "network.size", "two dimensions with sides of up to 255");
  require(grid->nodes() == grid->routers(), "network.concentration", "one node at each router");
  require(options.longest_packet_flits <= largest_field, "traffic.packet_flits",
          "packets of up to 255 flits");
}

int output_first(AllocatorKind kind, const char* key) {
  require(kind == AllocatorKind::input_first || kind == AllocatorKind::output_first, key,
          "input-first or output-first");
  return kind == AllocatorKind::output_first ? 1 : 0;
}

void check_pipeline(const VcDesign& design) {
  require(design.vcs <= max_rtl_vcs, "router.vcs", "at most 8");
  require(design.routing_cycles == 0, "router.routing_cycles", "0");
  require(design.vc_allocation_cycles == 1, "router.vc_allocation_cycles", "1");
  require(design.switch_allocation_cycles == 1, "router.switch_allocation_cycles", "1");
  require(design.flow_control == FlowControl::wormhole, "router.flow_control", "wormhole");
  require(!design.switch_works_in_batches(), "router.pipelined", "true");
  require(design.priority == Priority::none, "router.priority", "none");
  require(!design.shared_buffer, "router.buffer_policy", "private");
  require(!design.speculative, "router.speculative", "false");
  require(!design.hold_switch, "router.hold_switch", "false");
  require(!design.wait_for_tail_credit, "router.wait_for_tail_credit", "false");
  require(design.input_speedup == 1, "router.input_speedup", "1");
  require(design.output_speedup == 1, "router.output_speedup", "1");
  require(design.steps_per_1000_cycles == 1000, "router.internal_speedup", "1");
  require(design.reserved_vcs.count == 0, "router.reserved_vcs", "0");
  require(std::ranges::all_of(
              design.vcs_by_kind,
              [&](VcRange range) { return range.count == 0 || range.count == design.vcs; }),
          "router.message_vcs", "it to be empty");
}

}  // namespace

std::vector<std::string> rtl_parameters(const RouterDesign& design, const RtlOptions& options) {
  check_shape(detail::topology_of(design), options);
  const auto* channels = std::get_if<VcDesign>(&design);
  std::vector<std::string> words = {!options.top.empty()  ? options.top
                                    : channels == nullptr ? "ct_router"
                                                          : "vc_router"};
  const auto add = [&](const char* name, auto value) {
    words.push_back(fmt::format("{}={}", name, value));
  };
  add("FlitWidth", options.flit_bits);
  if (channels == nullptr) {
    add("Depth", std::get<CutThroughDesign>(design).transit_queue_packets);
    add("MaxFlits", std::min(std::bit_ceil(options.longest_packet_flits), largest_field));
    return words;
  }
  check_pipeline(*channels);
  add("Depth", channels->depth_flits);
  add("NumVcs", channels->vcs);
  add("VcOutputFirst", output_first(channels->vc_allocator, "router.vc_allocator"));
  add("SwitchOutputFirst", output_first(channels->switch_allocator, "router.switch_allocator"));
  return words;
}

}  // namespace flitloom
