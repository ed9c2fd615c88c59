#include <fmt/core.h>

#include <flitloom/hw/detail/require_node.hpp>
#include <flitloom/testbench/message_program.hpp>

namespace flitloom {
namespace {

using Kind = MessageProgram::Step::Kind;

std::uint32_t checked(std::uint32_t tag) {
  if (tag > MessageProgram::max_tag) {
    throw ModelError(fmt::format("a tag is at most {}", MessageProgram::max_tag));
  }
  return tag;
}

}  // namespace

void MessageProgram::add(NodeId node, const Step& step) {
  constexpr double longest_ns = 1e15;
  const bool sends = step.kind <= Kind::post;
  const NodeId peer = step.kind == Kind::receive && step.peer == anyone ? 0 : step.peer;
  detail::require_node(std::max(node, peer), nodes());
  if (sends && peer == node) {
    throw ModelError(fmt::format("node {} sends to itself", node));
  }
  if (!(step.amount >= 0 && step.amount <= (sends ? max_bytes : longest_ns))) {
    throw ModelError("a message has up to 2^30 bytes, and a computation up to a million seconds");
  }
  if (++count_ > max_steps) {
    throw ModelError(fmt::format("the program is past the limit of {} steps", max_steps));
  }
  steps_[node].push_back(step);
}

void MessageProgram::send(NodeId node, NodeId to, std::uint32_t bytes, std::uint32_t tag) {
  add(node, {Kind::send, to, checked(tag), static_cast<double>(bytes)});
}

void MessageProgram::post(NodeId node, NodeId to, std::uint32_t bytes, std::uint32_t tag) {
  add(node, {Kind::post, to, checked(tag), static_cast<double>(bytes)});
}

void MessageProgram::receive(NodeId node, NodeId from, std::uint32_t tag) {
  add(node, {Kind::receive, from, checked(tag)});
}

void MessageProgram::compute(NodeId node, double ns) {
  add(node, {.kind = Kind::compute, .amount = ns});
}

void MessageProgram::mark(NodeId node) { add(node, {Kind::mark}); }

// Its tags lie above the user's. No node gets more than one barrier ahead, so two are enough.
void MessageProgram::barrier(NodeId node) {
  constexpr double bytes = 8;
  const std::uint32_t tag = max_tag + 1 + barriers_.at(node)++ % 2;
  for (NodeId distance = 1; distance < nodes(); distance *= 2) {
    add(node, {Kind::post, (node + distance) % nodes(), tag, bytes});
    add(node, {Kind::receive, (node + nodes() - distance) % nodes(), tag});
  }
}

}  // namespace flitloom
