#include <array>
#include <deque>
#include <flitloom/kernel/detail/private_hierarchy.hpp>
#include <mutex>
#include <systemc>
#include <utility>

namespace flitloom::detail {
namespace {

std::mutex systemc_lock;
thread_local std::deque<PrivateHierarchy::Owned>* owned_objects = nullptr;

/// Reaches the process to which `sensitive` and dont_initialize() apply. It is one for all
/// contexts.
struct LastProcess : sc_core::sc_process_b {
  static sc_core::sc_process_b*& pointer() { return m_last_created_process_p; }
};

/// Makes a context SystemC's current one.
class ContextSwitch {
 public:
  explicit ContextSwitch(sc_core::sc_simcontext* context)
      : lock_(systemc_lock),
        before_(std::exchange(sc_core::sc_curr_simcontext, context)),
        last_process_(LastProcess::pointer()) {}
  ContextSwitch(const ContextSwitch&) = delete;
  ContextSwitch& operator=(const ContextSwitch&) = delete;
  ~ContextSwitch() {
    sc_core::sc_curr_simcontext = before_;
    LastProcess::pointer() = last_process_;
    owned_objects = nullptr;
  }

 private:
  std::lock_guard<std::mutex> lock_;
  sc_core::sc_simcontext* before_;
  sc_core::sc_process_b* last_process_;
};

struct Placeholder final : sc_core::sc_module {
  explicit Placeholder(const sc_core::sc_module_name& name) : sc_module(name) {}
};

}  // namespace

struct PrivateHierarchy::Context {
  Context() = default;
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  // SystemC searches its list of modules from the front, and fills a gap with the last one. Once
  // the placeholders are gone, the newest module is thus always at the front, and no search is
  // long. The first gap goes to a module that SystemC adds for itself.
  ~Context() {
    const ContextSwitch switched(systemc.get());
    for (std::unique_ptr<Placeholder>& placeholder : placeholders) {
      placeholder.reset();
    }
    for (; !owned.empty(); owned.pop_back()) {
      if (owned.back().object != nullptr) {
        owned.back().destroy(owned.back().object);
      }
    }
    systemc.reset();
  }

  std::unique_ptr<sc_core::sc_simcontext> systemc;
  std::array<std::unique_ptr<Placeholder>, 2> placeholders;
  std::deque<Owned> owned;  // In the order in which their construction began.
};

PrivateHierarchy::PrivateHierarchy(const std::function<void()>& build,
                                   const std::function<void()>& start)
    : context_(std::make_unique<Context>()) {
  const ContextSwitch switched(nullptr);
  context_->systemc = std::make_unique<sc_core::sc_simcontext>();
  sc_core::sc_curr_simcontext = context_->systemc.get();
  context_->placeholders = {std::make_unique<Placeholder>("first_placeholder"),
                            std::make_unique<Placeholder>("second_placeholder")};
  owned_objects = &context_->owned;
  build();
  owned_objects = nullptr;
  context_->systemc->elaborate();
  start();
}

PrivateHierarchy::~PrivateHierarchy() = default;

PrivateHierarchy::Owned* PrivateHierarchy::next_owned() {
  return owned_objects != nullptr ? &owned_objects->emplace_back() : nullptr;
}

}  // namespace flitloom::detail
