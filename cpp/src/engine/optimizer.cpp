// The public C++ API, over Engine.
#include "fastswarm/optimizer.hpp"

#include "engine/engine.hpp"
#include "fastswarm/info.hpp"
#include "functions/instance.hpp"
#include "support/encoding.hpp"
#include "support/file.hpp"
#include "support/machine.hpp"

namespace fastswarm {

using detail::Engine;

Optimizer::Optimizer(const Bounds& bounds, const Options& options)
    : engine_(std::make_unique<Engine>(detail::Domain(bounds, options.integrality), options)) {}

Optimizer::Optimizer(const std::vector<Variable>& variables, const Options& options)
    : engine_(std::make_unique<Engine>(detail::Domain(variables), options)) {
  detail::require(options.integrality.empty(), "use Variable::integer in place of integrality");
}

Optimizer::Optimizer(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
Optimizer::Optimizer(Optimizer&&) noexcept = default;
Optimizer& Optimizer::operator=(Optimizer&&) noexcept = default;
Optimizer::~Optimizer() = default;

bool Optimizer::done() const {
  const Engine::Claim claim(*engine_);
  return engine_->done();
}

Points Optimizer::ask() {
  const Engine::Claim claim(*engine_);
  return engine_->ask_for_some();
}

void Optimizer::tell(std::span<const double> values) {
  const Engine::Claim claim(*engine_);
  engine_->tell(values);
  engine_->look_ahead();
}

void Optimizer::tell_answers(std::span<const Answer> answers) {
  const Engine::Claim claim(*engine_);
  engine_->tell(answers);
  engine_->look_ahead();
}

Result Optimizer::run(const Objective& objective) {
  const auto& callback = engine_->options().callback;
  while (!done()) {
    {
      const Engine::Claim claim(*engine_);
      engine_->advance(objective.evaluator_, callback ? 1 : detail::no_limit, detail::infinity);
    }
    // Unclaimed, so that the callback may save the run.
    if (callback && engine_->tally().iterations() > 1 && callback(engine_->result(false))) {
      engine_->stop(Status::callback);
    }
  }
  return result();
}

Result Optimizer::run(const Function& function) {
  return run(Objective(detail::Instance::evaluator(function, engine_->dimension())));
}

Result Optimizer::result() const {
  const Engine::Claim claim(*engine_);
  return engine_->result(true);
}

Front Optimizer::front() const {
  const Engine::Claim claim(*engine_);
  return engine_->front();
}

void Optimizer::save(const std::filesystem::path& path) const {
  const Engine::Claim claim(*engine_);
  detail::replace_file(path, detail::encode(engine_->save()));
}

Optimizer Optimizer::load(const std::filesystem::path& path, const Options& code) {
  return Optimizer(Engine::load(detail::decode(detail::read_checkpoint(path)), code));
}

Result minimize(const Objective& objective, const Bounds& bounds, const Options& options) {
  return Optimizer(bounds, options).run(objective);
}

Result minimize(const Function& function, const Bounds& bounds, const Options& options) {
  return Optimizer(bounds, options).run(function);
}

Result minimize(const Objective& objective, const std::vector<Variable>& variables,
                const Options& options) {
  return Optimizer(variables, options).run(objective);
}

Result maximize(const Objective& objective, const Bounds& bounds, Options options) {
  options.maximize = true;
  return minimize(objective, bounds, options);
}

Result maximize(const Objective& objective, const std::vector<Variable>& variables,
                Options options) {
  options.maximize = true;
  return minimize(objective, variables, options);
}

namespace {

template <class Variables>
Front seek_front(const Objective& objective, const Variables& variables, Options options) {
  if (!options.pareto) options.pareto.emplace();
  Optimizer optimizer(variables, options);
  optimizer.run(objective);
  return optimizer.front();
}

}  // namespace

Front pareto(const Objective& objective, const Bounds& bounds, Options options) {
  return seek_front(objective, bounds, std::move(options));
}

Front pareto(const Objective& objective, const std::vector<Variable>& variables, Options options) {
  return seek_front(objective, variables, std::move(options));
}

Info info() {
  Info found;
  found.version = FASTSWARM_VERSION;
  found.instruction_sets = detail::usable_instruction_sets();
  found.instruction_set =
      found.instruction_sets[static_cast<std::size_t>(detail::instruction_set())];
#ifdef _OPENMP
  found.openmp = true;
  found.threads = detail::usable_threads();
#endif
  return found;
}

}  // namespace fastswarm
