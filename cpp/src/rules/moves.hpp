// Velocity rules other than the standard one.
#pragma once

#include <memory>

#include "rules/topology.hpp"
#include "swarm/scene.hpp"

namespace fastswarm::detail {

/// Beyond this dimension nothing of size d x d is kept, and every step is linear in d.
constexpr std::size_t largest_dense_dimension = 100;

class Mover {
 public:
  explicit Mover(const Scene& scene) : space_(scene.space), swarm_(scene.swarm) {}
  Mover(const Mover&) = delete;
  Mover& operator=(const Mover&) = delete;
  virtual ~Mover() = default;

  /// Once per iteration, before any move.
  virtual void begin() {}
  /// Called from several threads, for different particles.
  virtual void move(const Motion& motion, std::size_t i) = 0;
  virtual void transfer(Archive&) {}

 protected:
  /// Multiplies particle i's velocity by its inertia weight, and returns it.
  double* coast(const Motion& motion, std::size_t i) {
    double* const v = swarm_.velocities[i];
    const double w = motion.inertia[i];
    for (std::size_t j = 0; j < space_.stride; ++j) v[j] *= w;
    return v;
  }

  void attract(std::size_t i, const double* guide, double c) {
    kernels_.attract(guide, swarm_.positions[i], c, swarm_.velocities[i], swarm_.streams[i],
                     space_.stride);
  }

  void advance(const Motion& motion, std::size_t i) {
    kernels_.advance(motion.box, swarm_.positions[i], swarm_.velocities[i], swarm_.streams[i]);
  }

  const Space& space_;
  Swarm& swarm_;
  const Kernels& kernels_ = kernels();
};

/// Null for the standard move.
std::unique_ptr<Mover> make_mover(const Scene& scene, const Neighbourhoods& neighbourhoods);
std::unique_ptr<Mover> make_eigen_mover(const Scene& scene);

}  // namespace fastswarm::detail
