// The controller of a memory: one data bus, and banks that each keep a row open.
// docs/memories.md has the rules.
#pragma once

#include <deque>
#include <flitloom/hw/endpoint/detail/transfer.hpp>
#include <optional>

namespace flitloom::detail {

/// It takes whole requests, and says when their data crosses its bus.
class Controller {
 public:
  struct Request {
    Order order;  ///< Its id is the node's own.
    NodeId node;  ///< The one that the request came to.
    Cycle arrived;
  };

  struct Service {
    Request request;
    Cycle start;
    Cycle end;
  };

  /// The cycles are those in which the bus moved data, or stood still for that reason.
  struct Use {
    double read_cycles = 0;
    double write_cycles = 0;
    double turn_cycles = 0;
    double miss_cycles = 0;
    std::uint64_t turns = 0;
    std::uint64_t row_hits = 0;
    std::uint64_t row_misses = 0;
  };

  /// Both must outlive it.
  Controller(const EndpointPlan& plan, const EndpointDesign& design);

  /// The order in which the nodes add their requests of one cycle does not matter.
  void add(const Request& request);

  /// The next request that starts in this cycle, if there is one.
  std::optional<Service> serve(Cycle now);

  /// After serve() has found none.
  [[nodiscard]] Cycle next_wake() const { return wake_; }
  [[nodiscard]] const Use& use() const { return use_; }

 private:
  struct Queue {
    std::deque<Request> requests{};  ///< The oldest first.
    std::uint32_t passes = 0;        ///< How often the oldest has been passed over.
  };

  struct Bank {
    std::uint64_t row = ~std::uint64_t{0};
    double busy_until = 0;
  };

  /// A request, and when its data could start.
  struct Choice {
    Queue* queue = nullptr;
    std::size_t place = 0;
    double start = HUGE_VAL;

    [[nodiscard]] const Request& request() const { return queue->requests[place]; }
  };

  /// Null if all are empty.
  [[nodiscard]] Queue* most_urgent();
  /// With an `urgent` one, it takes only what would not hold that up.
  [[nodiscard]] Choice soonest(Queue& queue, Cycle now, const Choice* urgent) const;
  [[nodiscard]] bool fits_before(const Choice& own, const Choice& urgent) const;
  [[nodiscard]] double data_cycles(const Order& order, std::uint64_t bytes) const;
  [[nodiscard]] double bus_free(const Request& request) const;
  [[nodiscard]] double bank_ready(std::uint64_t address, Cycle arrived) const;
  void move_data(const Request& request, double start);

  const EndpointPlan* plan_;
  const EndpointDesign* design_;
  std::vector<Queue> queues_;  // By Shares::level.
  std::vector<Shares::Debt> debts_;
  std::vector<Bank> banks_;
  double busy_until_ = 0;
  double next_opening_ = 0;        // From when another row may be opened.
  std::optional<bool> last_read_;  // Whether the latest request was a read.
  Cycle wake_ = never;
  Use use_;
};

}  // namespace flitloom::detail
