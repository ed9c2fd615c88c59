#include <flitloom/hw/endpoint/detail/controller.hpp>

namespace flitloom::detail {
namespace {

/// Sums of fractions of a cycle that should be whole can be off by so much.
constexpr double rounding = 1e-6;

Cycle cycle_of(double time) { return static_cast<Cycle>(time + rounding); }

}  // namespace

Controller::Controller(const EndpointPlan& plan, const EndpointDesign& design)
    : plan_(&plan),
      design_(&design),
      queues_(plan.shares ? plan.classes : 1),
      debts_(plan.classes),
      banks_(design.banks) {}

void Controller::add(const Request& request) {
  const unsigned level = plan_->shares ? plan_->shares->level(request.order.traffic_class) : 0;
  std::deque<Request>& queue = queues_[level].requests;
  auto place = queue.end();
  while (place != queue.begin() && place[-1].arrived == request.arrived &&
         place[-1].node > request.node) {
    --place;
  }
  queue.insert(place, request);
}

auto Controller::most_urgent() -> Queue* {
  Queue* chosen = nullptr;
  std::uint32_t least = ~0U;
  for (Queue& queue : queues_) {
    if (queue.requests.empty()) {
      continue;
    }
    const unsigned own = queue.requests.front().order.traffic_class;
    if (const std::uint32_t late = plan_->shares ? plan_->shares->lateness(debts_.data(), own) : 0;
        late < least) {
      chosen = &queue;
      least = late;
    }
  }
  return chosen;
}

double Controller::bus_free(const Request& request) const {
  const bool turns = last_read_ && *last_read_ != fetches(request.order.access);
  return busy_until_ + static_cast<double>(turns ? design_->turnaround_cycles : 0);
}

// A bank opens a row while the bus serves others, as early as the request and its last one allow.
double Controller::bank_ready(std::uint64_t address, Cycle arrived) const {
  if (banks_.empty()) {
    return 0;
  }
  const std::uint64_t row = address / design_->row_bytes;
  const Bank& bank = banks_[row % banks_.size()];
  return bank.row == row ? 0
                         : std::max(bank.busy_until, static_cast<double>(arrived)) +
                               static_cast<double>(design_->row_miss_cycles);
}

// A request whose row is open and which needs no turn can start soonest, so this one rule gathers
// both hits and runs of one direction.
std::pair<std::size_t, double> Controller::soonest(const Queue& queue, Cycle now) const {
  const std::size_t window =
      queue.passes + 1 < design_->reorder_requests
          ? std::min<std::size_t>(design_->reorder_requests, queue.requests.size())
          : 1;
  const double earliest = std::max(busy_until_, static_cast<double>(now));
  std::pair<std::size_t, double> best{0, HUGE_VAL};
  std::uint32_t passed_classes = 0;
  for (std::size_t place = 0; place < window && best.second > earliest; ++place) {
    const Request& request = queue.requests[place];
    const std::uint32_t own = 1U << request.order.traffic_class;
    const double start =
        std::max({earliest, bus_free(request), bank_ready(request.order.address, request.arrived)});
    if (start < best.second && (passed_classes & plan_->ordered_classes & own) == 0) {
      best = {place, start};
    }
    passed_classes |= own;
  }
  return best;
}

void Controller::move_data(const Request& request, double start) {
  const Order& order = request.order;
  const bool reads = fetches(order.access);
  const double rate = reads ? design_->read_bytes_per_cycle : design_->bytes_per_cycle;
  const double wanted = std::max(busy_until_, static_cast<double>(request.arrived));
  const double turned = std::max(bus_free(request), wanted);
  use_.turns += last_read_ && *last_read_ != reads ? 1U : 0U;
  use_.turn_cycles += turned - wanted;
  use_.miss_cycles += std::max(start - turned, 0.0);
  last_read_ = reads;
  busy_until_ = start;
  std::uint64_t address = order.address;
  for (const std::uint64_t end = address + order.bytes; address < end;) {
    const std::uint64_t row = address / design_->row_bytes;
    const std::uint64_t next = banks_.empty() ? end : std::min(end, (row + 1) * design_->row_bytes);
    const double stall = std::max(bank_ready(address, request.arrived) - busy_until_, 0.0);
    const double cycles = rate > 0 ? static_cast<double>(next - address) / rate : 0;
    use_.miss_cycles += stall;
    (reads ? use_.read_cycles : use_.write_cycles) += cycles;
    busy_until_ += stall + cycles;
    if (!banks_.empty()) {
      Bank& bank = banks_[row % banks_.size()];
      ++(bank.row == row ? use_.row_hits : use_.row_misses);
      bank = {row, busy_until_};
    }
    address = next;
  }
}

auto Controller::serve(Cycle now) -> std::optional<Service> {
  Queue* const queue = most_urgent();
  wake_ = queue == nullptr ? never : cycle_of(busy_until_);
  if (wake_ > now) {
    return std::nullopt;
  }
  const auto [place, start] = soonest(*queue, now);
  if ((wake_ = cycle_of(start)) > now) {
    return std::nullopt;
  }
  const Request request = queue->requests[place];
  queue->requests.erase(queue->requests.begin() + static_cast<std::ptrdiff_t>(place));
  queue->passes = place == 0 ? 0 : queue->passes + 1;
  plan_->charge(debts_.data(), request.order);
  move_data(request, start);
  return Service{request, now, std::max(now, cycle_of(busy_until_ + 1 - 2 * rounding))};
}

}  // namespace flitloom::detail
