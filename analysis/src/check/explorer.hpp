// Follows every way that the routing code offers, between every two nodes.
#pragma once

#include <set>
#include <unordered_set>
#include <utility>
#include <vector>

#include "check/dependencies.hpp"

namespace flitloom::detail {

/// A channel is a virtual channel of an output that leads to a router.
class Explorer final : private OutputLoads {
 public:
  static constexpr std::uint32_t none = ~0U;

  /// `last_resort` says that the channel is an escape, or that the packet is offered none.
  using Step = std::function<void(std::uint32_t from, std::uint32_t to, bool last_resort)>;
  using Loss = std::function<void(NodeId source, NodeId destination)>;

  /// If `quick`, it explores only as many pairs of nodes as use each channel many times.
  Explorer(const NetworkConfig& config, const OutputNumbers& outputs, bool quick);

  /// With `anchors`, `from` is the last of those channels that the packet took. Throws ModelError
  /// past the limit.
  void explore(const std::vector<bool>* anchors, const Step& step, const Loss& loss);

  /// All ways of one packet. `arrival` gets each last channel, or `none`, with the virtual channels
  /// that lead from it to the node.
  void explore(const Packet& packet, VcRange vcs, const Step& step,
               const std::function<void(std::uint32_t from, VcRange to)>& arrival);

  /// What the branches of multicasts and reductions wait for.
  void explore_trees(const std::function<void(std::uint32_t from, std::uint32_t to)>& step) const;

  [[nodiscard]] std::uint32_t channels() const { return outputs_.size() * vcs_; }
  [[nodiscard]] bool sampled() const { return sampled_; }
  /// Whether a quick search has left out some pairs of nodes.
  [[nodiscard]] bool cut_short() const { return cut_short_; }
  [[nodiscard]] bool has_sound_escapes() const { return has_escapes_ && !takes_occupied_; }

 private:
  struct State {
    RouterPort input;
    unsigned vc;
    std::uint32_t anchor;
    Packet packet;
  };

  struct Mix {
    std::size_t operator()(const std::pair<std::uint64_t, std::uint32_t>& key) const {
      return mix(key.first) + key.second;
    }
  };

  [[nodiscard]] unsigned backlog(unsigned port) const override;
  bool explore_pair(const Packet& packet, VcRange vcs);
  void expand(const State& state, VcRange vcs, Cycle now);
  void follow(const State& state, const Packet& routed, unsigned port, VcRange vcs,
              bool last_resort);

  const Topology& topology_;
  const Routing& routing_;
  const OutputNumbers& outputs_;
  const VcDesign* design_;  // Null for other routers.
  bool quick_;
  bool cut_short_ = false;
  unsigned vcs_ = 1;
  std::vector<std::tuple<PacketKind, VcRange, unsigned>> classes_;
  std::vector<Cycle> changes_ = {0};  // A packet may meet any of them at any router.
  mutable RandomStream random_{1, "check"};
  std::uint64_t calls_ = 0;
  bool sampled_ = false;
  bool has_escapes_ = false;
  bool takes_occupied_ = false;

  const std::vector<bool>* anchors_ = nullptr;
  const Step* step_ = nullptr;
  const std::function<void(std::uint32_t, VcRange)>* arrival_ = nullptr;
  // Of one pair.
  std::vector<State> open_;
  std::unordered_set<std::pair<std::uint64_t, std::uint32_t>, Mix> seen_;
  bool arrives_ = false;
  bool strays_ = false;
};

}  // namespace flitloom::detail
