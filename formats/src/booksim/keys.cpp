#include "booksim/keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/formats/booksim.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <vector>

namespace flitloom {
namespace {

using Group = detail::ForeignKeyGroup;
using Status = detail::ForeignKey::Status;

constexpr std::array groups = {
    Group{Status::modelled, "modelled",
          "topology=torus k=8 n=2 c=1 x=8 y=8 xr=1 yr=1 use_noc_latency=1 network_file "
          "routing_function=none num_vcs=16 vc_buf_size=8 wait_for_tail_credit=0 routing_delay=1 "
          "vc_alloc_delay=1 sw_alloc_delay=1 st_prepare_delay=0 st_final_delay=1 credit_delay=0 "
          "speculative=0 hold_switch_for_packet=0 input_speedup=1 output_speedup=1 "
          "internal_speedup=1.0 vc_allocator=islip sw_allocator=islip traffic=uniform perm_seed=0 "
          "injection_rate=0.1 injection_rate_uses_flits=0 packet_size=1 packet_size_rate=1 "
          "injection_process=bernoulli burst_alpha=0.5 burst_beta=0.5 burst_r1=-1.0 "
          "use_read_write=0 write_fraction=0.5 read_request_size=1 write_request_size=1 "
          "read_reply_size=1 write_reply_size=1 read_request_begin_vc=0 read_request_end_vc=5 "
          "write_request_begin_vc=2 write_request_end_vc=7 read_reply_begin_vc=8 "
          "read_reply_end_vc=13 write_reply_begin_vc=10 write_reply_end_vc=15 sim_type=latency "
          "batch_size=1000 max_outstanding_requests=0 warmup_periods=3 sample_period=1000 "
          "max_samples=10 seed=0 latency_thres=500 warmup_thres=0.05 acc_warmup_thres=0.05 "
          "stopping_thres=0.05 acc_stopping_thres=0.05 sim_count=1 subnets=1 read_request_subnet=0 "
          "read_reply_subnet=0 write_request_subnet=0 write_reply_subnet=0 classes=1 "
          "class_priority=0 priority=none buf_size=-1 buffer_policy=private private_buf_size=1 "
          "max_held_slots=-1 private_bufs=-1 output_buffer_size=-1 "},
    Group{Status::host,
          "modelled in an embedded network, with these defaults only under an adapter; otherwise a "
          "notice",
          "flit_size=32 input_buffer_size=0 boundary_buffer_size=16 use_map=1 memory_node_map "},
    Group{Status::only_default, "refused unless it has this value",
          "router=iq link_failures=0 noq=0 spec_check_elig=1 spec_check_cred=1 spec_mask_by_reqs=0 "
          "spec_sw_allocator=prio vc_busy_when_full=0 vc_prioritize_empty=0 "
          "vc_priority_donation=0 vc_shuffle_requests=0 batch_count=1 include_queuing=1 "
          "measure_stats=1 "},
    Group{Status::output, "notice: it affects only BookSim's output",
          "print_activity print_csv_results deadlock_warn_timeout viewer_trace pair_stats "
          "watch_file watch_flits watch_packets watch_transactions watch_out stats_out "
          "injected_flits_out received_flits_out stored_flits_out sent_flits_out "
          "outstanding_credits_out ejected_flits_out active_packets_out used_credits_out "
          "free_credits_out max_credits_out sent_packets_out sim_power power_output_file tech_file "
          "channel_width channel_sweep enable_link_stats MATLAB_OUTPUT DISPLAY_LAT_DIST "
          "DISPLAY_HOP_DIST DISPLAY_PAIR_LATENCY "},
    Group{Status::inert, "notice: BookSim ignores it too, or reads it only for what is refused",
          "alloc_iters arb_type channel_file fail_seed in_ports out_ports output_delay vct "
          "private_buf_start_vc private_buf_end_vc feedback_aging_scale feedback_offset "
          "ejection_buffer_size network_count perfect_icnt fixed_lat_per_hop output_extra_latency "
          "header_size "},
};

}  // namespace

std::vector<detail::ForeignKey> detail::booksim_keys() { return keys_of(groups); }

std::string booksim_keys_markdown() {
  std::string text = "| status | keys, with their defaults |\n| --- | --- |\n";
  for (const Group& group : groups) {
    std::vector<std::string> keys;
    for (const detail::ForeignKey& key : detail::keys_of({&group, 1})) {
      keys.push_back(
          fmt::format("`{}{}{}`", key.name, key.fallback.empty() ? "" : "=", key.fallback));
    }
    text += fmt::format("| {} | {} |\n", group.meaning, detail::joined(keys, ", "));
  }
  return text;
}

}  // namespace flitloom
