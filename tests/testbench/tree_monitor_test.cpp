#include <gmock/gmock.h>

#include <flitloom/rtl/detail/labels.hpp>

#include "support/designs.hpp"
#include "verification/monitor.hpp"

namespace flitloom::detail {
namespace {

/// The pins of the middle one of three routers in a line, with trees between node 0 and the others.
class TreeMonitorTest : public testing::Test {
 protected:
  struct Place {
    unsigned port;
    Trees::Id vertex;
  };

  TreeMonitorTest() : design_(test::on_grid(VcDesign(), {3})) {
    const auto trees = std::make_shared<Trees>(*design_.topology, *design_.routing, true);
    const VcRange all = VcRange::of(0, design_.vcs);
    const std::array<NodeId, 2> peers = {1, 2};
    const Trees::Branch request = (*trees)[trees->add_reduction(0, peers, all, all)].branches[0];
    const std::vector<Trees::Branch>& branches = (*trees)[request.next].branches;
    from_left = {design_.topology->channel({0, request.output}).input, request.next};
    to_node = {branches[0].output, branches[0].next};
    to_right = {branches[1].output, branches[1].next};
    // The vertex that a peer's request names is the one at which its data starts.
    from_node = to_node;
    from_right = {design_.topology->channel({2, (*trees)[to_node.vertex].branches[0].output}).input,
                  to_node.vertex};
    to_left = {(*trees)[to_node.vertex].branches[0].output,
               (*trees)[to_node.vertex].branches[0].next};
    design_.trees = trees;
    monitor_ = make_monitor(design_, 1, plan_, [](Point) {});
  }

  // Each is one cycle with a packet of one flit, and returns the fault.
  std::string comes(TreeRole role, Place place, NodeId source = 0) {
    in_[place.port] = flit(role, place, source, 0);
    owed_.push_back(place.port);
    return pass();
  }
  std::string leaves(TreeRole role, Place place, NodeId source = 0, unsigned vc = 0) {
    out_[place.port] = flit(role, place, source, vc);
    return pass();
  }

  /// Credits go back for all flits, both ways.
  std::string rests(Cycle cycles) {
    std::string fault;
    for (; cycles > 0 && fault.empty(); --cycles) {
      for (unsigned port = 0; port < in_.size(); ++port) {
        in_[port].back = std::exchange(lent_[port], 0);
      }
      if (!owed_.empty()) {
        out_[owed_.back()].back = 1;
        owed_.pop_back();
      }
      fault = pass();
    }
    return fault;
  }

  Place from_left{}, from_node{}, from_right{}, to_left{}, to_node{}, to_right{};

 private:
  [[nodiscard]] PortPins flit(TreeRole role, Place place, NodeId source, unsigned vc) const {
    const PacketLabel label{TreeAddress{role, place.vertex}.as_destination(), source, 7, 1};
    return {label, payload(label, 0, plan_.flit_bits), bit(vc), 0, true};
  }

  std::string pass() {
    try {
      monitor_->observe(now_++, in_, out_);
    } catch (const RouterFault& fault) {
      return fault.what();
    }
    for (unsigned port = 0; port < out_.size(); ++port) {
      lent_[port] |= out_[port].valid;
    }
    in_ = out_ = {};
    return "";
  }

  VcDesign design_;
  VerificationPlan plan_;
  std::unique_ptr<Monitor> monitor_;
  std::array<PortPins, 3> in_{};
  std::array<PortPins, 3> out_{};
  std::array<std::uint64_t, 3> lent_{};
  std::vector<unsigned> owed_;
  Cycle now_ = 0;
};

using testing::HasSubstr;

TEST_F(TreeMonitorTest, ACopyLeavesOnceByEachBranch) {
  EXPECT_EQ(comes(TreeRole::copied, from_left), "");
  EXPECT_EQ(leaves(TreeRole::copied, to_node), "");
  EXPECT_EQ(leaves(TreeRole::copied, to_right), "");
  EXPECT_EQ(rests(300), "");
  EXPECT_THAT(leaves(TreeRole::copied, to_right), HasSubstr("not due"));
}

TEST_F(TreeMonitorTest, ALostCopyIsAHang) {
  comes(TreeRole::copied, from_left);
  leaves(TreeRole::copied, to_node);
  EXPECT_THAT(rests(300), HasSubstr("hangs"));
}

TEST_F(TreeMonitorTest, ASumWaitsForEveryContribution) {
  comes(TreeRole::combined, from_node, 1);
  EXPECT_EQ(rests(300), "");
  EXPECT_THAT(leaves(TreeRole::combined, to_left, 1), HasSubstr("before all of that had come"));
}

TEST_F(TreeMonitorTest, ASumLeavesOnce) {
  comes(TreeRole::combined, from_node, 1);
  comes(TreeRole::combined, from_right, 2);
  EXPECT_EQ(leaves(TreeRole::combined, to_left, 2), "");
  EXPECT_THAT(leaves(TreeRole::combined, to_left, 1), HasSubstr("not due"));
}

TEST_F(TreeMonitorTest, DataKeepsToTheChannelOfItsProbe) {
  comes(TreeRole::probe, from_left);
  EXPECT_EQ(leaves(TreeRole::probe, to_right, 0, 2), "");
  rests(1);
  comes(TreeRole::reserved, from_left);
  EXPECT_THAT(leaves(TreeRole::reserved, to_right, 0, 1), HasSubstr("not reserved for it"));
}

TEST_F(TreeMonitorTest, ACancelFollowsItsProbe) {
  comes(TreeRole::probe, from_left);
  leaves(TreeRole::probe, to_right);
  comes(TreeRole::cancel, from_left);
  EXPECT_THAT(rests(100), HasSubstr("not followed by its cancel"));
}

}  // namespace
}  // namespace flitloom::detail
