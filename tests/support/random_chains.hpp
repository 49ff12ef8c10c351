#pragma once

/// Seeded random chains that are the same with every standard library.

#include <array>
#include <cmath>
#include <cstdint>
#include <random>
#include <support/chain_data.hpp>

namespace ergatic::testing {

enum class chain_shape : std::uint8_t {
  scattered,    ///< A ring through all states, and two more edges a state: irreducible.
  birth_death,  ///< A path with edges both ways: irreducible.
  one_way,      ///< A path into an absorbing state.
  complete,     ///< Every edge.
  reducible,    ///< Up to two edges a state: traps, several classes, unreachable states.
};

inline constexpr std::array chain_shapes = {chain_shape::scattered, chain_shape::birth_death,
                                            chain_shape::one_way, chain_shape::complete,
                                            chain_shape::reducible};

struct chain_recipe {
  std::size_t size = 5;  ///< At least 2.
  chain_shape shape = chain_shape::scattered;
  double slowest = 1e-6;  ///< Rates are log-uniform from here to `fastest`.
  double fastest = 1e2;
};

class random_chains {
 public:
  explicit random_chains(std::uint64_t seed) : engine_(seed) {}

  /// From 0 to `count` - 1.
  std::size_t below(std::size_t count) { return engine_() % count; }

  double log_uniform(double low, double high) {
    const double share = std::ldexp(static_cast<double>(engine_() >> 11U), -53);
    return std::exp(std::log(low) + share * (std::log(high) - std::log(low)));
  }

  /// The first state is up and starts, the last is down, and a fifth of the others are down.
  chain_data chain(const chain_recipe& recipe) {
    const std::size_t size = recipe.size;
    chain_data made;
    const auto add = [&](std::size_t from, std::size_t to) {
      if (from != to) made.edges.push_back({from, to, log_uniform(recipe.slowest, recipe.fastest)});
    };
    for (std::size_t i = 0; i < size; ++i) {
      made.up.push_back(i == 0 || (i + 1 < size && below(5) != 0));
      if (recipe.shape == chain_shape::scattered) {
        add(i, (i + 1) % size);
        for (int k = 0; k < 2; ++k) add(i, below(size));
      } else if (recipe.shape == chain_shape::complete) {
        for (std::size_t j = 0; j < size; ++j) add(i, j);
      } else if (recipe.shape == chain_shape::reducible) {
        for (std::size_t k = i == 0 ? 2 : below(3); k > 0; --k) add(i, below(size));
      } else if (i + 1 < size) {
        add(i, i + 1);
        if (recipe.shape == chain_shape::birth_death) add(i + 1, i);
      }
    }
    return made;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace ergatic::testing
