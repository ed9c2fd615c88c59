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
  return bank.row == row
             ? 0
             : std::max({bank.busy_until, static_cast<double>(arrived), next_opening_}) +
                   static_cast<double>(design_->row_miss_cycles);
}

double Controller::data_cycles(const Order& order, std::uint64_t bytes) const {
  const double rate =
      fetches(order.access) ? design_->read_bytes_per_cycle : design_->bytes_per_cycle;
  return rate > 0 ? static_cast<double>(bytes) / rate : 0;
}

// It must keep to one row of another bank, not delay the opening of the other's, and leave the bus
// ready in time.
bool Controller::fits_before(const Choice& own, const Choice& urgent) const {
  const Order& order = own.request().order;
  const Order& other = urgent.request().order;
  const std::uint64_t row = order.address / design_->row_bytes;
  const Cycle turn =
      fetches(order.access) != fetches(other.access) ? design_->turnaround_cycles : 0;
  return !banks_.empty() && (order.address + order.bytes - 1) / design_->row_bytes == row &&
         (banks_[row % banks_.size()].row == row || design_->row_gap_cycles == 0) &&
         row % banks_.size() != other.address / design_->row_bytes % banks_.size() &&
         own.start + data_cycles(order, order.bytes) + static_cast<double>(turn) <= urgent.start;
}

// A request whose row is open and which needs no turn can start soonest, so this one rule gathers
// both hits and runs of one direction.
auto Controller::soonest(Queue& queue, Cycle now, const Choice* urgent) const -> Choice {
  const std::size_t window = std::min<std::size_t>(
      queue.passes + 1 < design_->reorder_requests ? design_->reorder_requests : 1,
      queue.requests.size());
  const double earliest = std::max(busy_until_, static_cast<double>(now));
  Choice best;
  std::uint32_t passed_classes = 0;
  for (std::size_t place = 0; place < window && best.start > earliest; ++place) {
    const Request& request = queue.requests[place];
    const std::uint32_t own = 1U << request.order.traffic_class;
    const Choice choice{&queue, place,
                        std::max({earliest, bus_free(request),
                                  bank_ready(request.order.address, request.arrived)})};
    if (choice.start < best.start && (passed_classes & plan_->ordered_classes & own) == 0 &&
        (urgent == nullptr || fits_before(choice, *urgent))) {
      best = choice;
    }
    passed_classes |= own;
  }
  return best;
}

void Controller::move_data(const Request& request, double start) {
  const Order& order = request.order;
  const bool reads = fetches(order.access);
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
    const double ready = bank_ready(address, request.arrived);
    const double stall = std::max(ready - busy_until_, 0.0);
    const double cycles = data_cycles(order, next - address);
    if (ready > 0 && design_->row_gap_cycles > 0) {
      next_opening_ =
          ready - static_cast<double>(design_->row_miss_cycles) + design_->row_gap_cycles;
    }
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
  const Choice urgent = soonest(*queue, now, nullptr);
  Choice chosen = urgent;
  for (Queue& other : queues_) {
    if (&other != queue && cycle_of(chosen.start) > now) {
      const Choice filler = soonest(other, now, &urgent);
      chosen = filler.start < chosen.start ? filler : chosen;
    }
  }
  if ((wake_ = cycle_of(chosen.start)) > now) {
    return std::nullopt;
  }
  const Request request = chosen.request();
  std::deque<Request>& requests = chosen.queue->requests;
  requests.erase(requests.begin() + static_cast<std::ptrdiff_t>(chosen.place));
  chosen.queue->passes = chosen.place == 0 ? 0 : chosen.queue->passes + 1;
  plan_->charge(debts_.data(), request.order);
  move_data(request, chosen.start);
  return Service{request, now, std::max(now, cycle_of(busy_until_ + 1 - 2 * rounding))};
}

}  // namespace flitloom::detail
