#include "tile/sources.hpp"

#include <algorithm>

#include "virtual_channel/timing.hpp"
#include "virtual_channel/vc_choice.hpp"

namespace flitloom::detail {

TileSources::TileSources(Setup& setup, const TilePlan& plan)
    : design_(&plan.network.design),
      longest_flits_(plan.network.options.longest_packet_flits),
      nodes_(setup.array<Node>(plan.extent.nodes.size()).data()),
      credits_(setup.array<std::uint16_t>(plan.extent.nodes.size() * design_->vcs).data()) {
  std::fill_n(credits_, plan.extent.nodes.size() * design_->vcs, design_->depth_flits);
  Node* node = nodes_;
  for (const NodeId id : plan.extent.nodes) {
    const RouterPort entry = design_->topology->entry(id);
    const unsigned lane = plan.network.of_router[entry.router].index;
    const std::uint32_t link_cycles = plan.network.port_table.feeder(entry).latency_cycles;
    const unsigned channel = entry.port * design_->vcs;
    *node++ = {
        .entry = plan.target(plan.index, event_of(channel, lane), node_signal_cycles(link_cycles)),
        .queue = lane * plan.planes.channels + channel,
        .link_cycles = link_cycles,
        .vc = static_cast<std::uint8_t>(design_->vcs - 1)};
  }
}

void TileSources::inject(std::uint32_t node, const Packet& packet, PacketPool& pool) {
  check_packet(*design_, packet);
  if (packet.flits > longest_flits_) [[unlikely]] {
    refuse_packet(packet);
  }
  Node& source = nodes_[node];
  source.packet = pool.take();
  source.unsent_flits = packet.flits;
  Header& header = pool[source.packet].header;
  header.packet = packet;
  header.link_cycles = source.link_cycles;
  sending_.push_back(node);
}

void TileSources::transmit(Cycle now, PacketPool& pool, const TileChannels& routers,
                           Transit& transit, std::vector<std::uint32_t>& freed) {
  const std::size_t vcs = design_->vcs;
  freed.resize(sending_.size());
  std::uint32_t* kept = sending_.data();
  std::uint32_t* done = freed.data();
  for (const std::uint32_t index : sending_) {
    Node& node = nodes_[index];
    std::uint16_t* const credits = credits_ + index * vcs;
    if (node.packet != 0 &&
        take_first_vc(*design_, credits, now, pool[node.packet].header.packet, node.vc)) {
      pool.push(routers.queue(node.queue + node.vc), std::exchange(node.packet, 0));
    }
    if (node.packet == 0 && credits[node.vc] > 0) {
      --credits[node.vc];
      --node.unsent_flits;
      transit.send_signal(node.entry, node.vc);
    }
    // The node goes into both lists and stays in one, which takes no branch.
    *kept = *done = index;
    kept += node.unsent_flits > 0 ? 1 : 0;
    done += node.unsent_flits > 0 ? 0 : 1;
  }
  sending_.resize(static_cast<std::size_t>(kept - sending_.data()));
  freed.resize(static_cast<std::size_t>(done - freed.data()));
}

}  // namespace flitloom::detail
