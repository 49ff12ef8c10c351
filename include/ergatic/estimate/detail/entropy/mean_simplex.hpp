#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/estimate/detail/entropy/bounded_means.hpp>
#include <limits>
#include <type_traits>
#include <vector>

namespace ergatic::detail {

/// How far the mean of one function can go while others keep within their bounds: a linear
/// programme, solved by the revised simplex method at a cost linear in the states for each pivot.
///
/// The variables are the n probabilities and then the m means; the equations say that each mean is
/// what it is and that the probabilities sum to 1. No bound holds until it is `impose`d, so any one
/// state is a feasible start.
template <real_scalar T>
class mean_simplex {
 public:
  /// Neighbouring states make ill-conditioned bases, so the hardware's widest type is used.
  using wide = std::conditional_t<std::floating_point<T>, long double, T>;

  /// Each function is known only to within its `rounding`; no pivot rests on less.
  mean_simplex(const bounded_means<T>& bounds, const vector_of<T>& rounding)
      : bounds_(bounds),
        rounding_(rounding.template cast<wide>()),
        n_(bounds.states()),
        m_(bounds.count()),
        lower_(vector_of<wide>::Constant(m_, -infinity())),
        upper_(-lower_),
        resting_(vector_of<wide>::Zero(m_)) {
    for (Eigen::Index k = 0; k < m_; ++k) basis_.push_back(n_ + k);
    basis_.push_back(0);
    factorise();
  }

  /// Moves mean k up (`sign` 1) or down (-1) until `enough()` or no further, and returns it.
  /// @throws convergence_error if rounding makes the pivots go round in a circle.
  template <std::predicate Stop>
  T push(Eigen::Index k, int sign, const Stop& enough) {
    for (Eigen::Index round = 0; round < 2000 + 200 * m_; ++round) {
      if (place_of(n_ + k) < 0) return mean(k);
      vector_of<wide> cost = vector_of<wide>::Zero(m_ + 1);
      cost[place_of(n_ + k)] = wide(sign);
      prices_ = solve(inverse_.transpose(), matrix_.transpose(), cost);
      // One function alone is taken at its word; a difference between several is not.
      const bool is_alone = (prices_.head(m_).array() != wide(0)).count() == 1;
      blur_ = is_alone ? wide(0) : wide(prices_.head(m_).cwiseAbs().dot(rounding_));
      if (enough() || !improve(round % 64 > 47)) return mean(k);
    }
    fail<convergence_error>("the attainable range of a constraint could not be found; the values ",
                            "may be too close together for this scalar type");
  }

  T extreme(Eigen::Index k, int sign) {
    return push(k, sign, [] { return false; });
  }

  /// Makes the bounds of mean k hold from now on. False if they are out of reach.
  bool impose(Eigen::Index k) {
    const T excess = bounds_.excess(k, mean(k));
    if (excess != 0) {
      (excess < 0 ? upper_ : lower_)[k] = wide(bounds_.bound(k, excess < 0));
      if (bounds_.excess(k, extreme(k, excess < 0 ? 1 : -1)) != 0) return false;
    }
    lower_[k] = wide(bounds_.lower[k]);
    upper_[k] = wide(bounds_.upper[k]);
    return true;
  }

  [[nodiscard]] T mean(Eigen::Index k) const {
    const Eigen::Index place = place_of(n_ + k);
    return static_cast<T>(place < 0 ? resting_[k] : values_[place]);
  }

  /// How much the mean last pushed moves if each function k moves by `shift[k]` and by its own
  /// rounding.
  [[nodiscard]] T sensitivity(const vector_of<T>& shift) const {
    using std::abs;
    wide total(0);
    for (Eigen::Index j = 0; j <= m_; ++j) {
      if (basic(j) < n_) total += abs(values_[j]) * gain_of(basic(j)).rounding;
      if (j < m_) total += abs(prices_[j]) * wide(shift[j]);
    }
    return static_cast<T>(total);
  }

  /// At an extreme: the states that can have probability without giving it up.
  [[nodiscard]] std::vector<Eigen::Index> face() const {
    vector_of<wide> doubt = vector_of<wide>::Zero(m_ + 1);
    for (Eigen::Index j = 0; j <= m_; ++j) {
      if (basic(j) < n_) doubt[j] = gain_of(basic(j)).rounding + blur_;
    }
    std::vector<Eigen::Index> states;
    for (Eigen::Index i = 0; i < n_; ++i) {
      const gain found = gain_of(i);
      const wide inherited = inverse_.lazyProduct(column(i)).cwiseAbs().dot(doubt);
      if (found.value >= -2 * (found.rounding + blur_ + inherited)) states.push_back(i);
    }
    return states;
  }

  /// At an extreme: whether it needs mean k to stay on the bound where it is.
  [[nodiscard]] bool is_pinned(Eigen::Index k) const {
    using std::abs;
    return place_of(n_ + k) < 0 && abs(prices_[k]) > price_rounding(k);
  }

 private:
  struct gain {
    wide value;
    wide rounding;
  };

  static wide infinity() { return std::numeric_limits<wide>::infinity(); }
  [[nodiscard]] Eigen::Index basic(Eigen::Index j) const {
    return basis_[static_cast<std::size_t>(j)];
  }

  [[nodiscard]] Eigen::Index place_of(Eigen::Index variable) const {
    const auto found = std::find(basis_.begin(), basis_.end(), variable);
    return found == basis_.end() ? -1 : found - basis_.begin();
  }

  [[nodiscard]] vector_of<wide> column(Eigen::Index variable) const {
    vector_of<wide> entries = vector_of<wide>::Zero(m_ + 1);
    if (variable >= n_) {
      entries[variable - n_] = wide(-1);
    } else {
      for (Eigen::Index k = 0; k < m_; ++k) entries[k] = wide(bounds_.functions(variable, k));
      entries[m_] = wide(1);
    }
    return entries;
  }

  /// With refinement, which makes the error small beside each term, however they differ in size.
  static vector_of<wide> solve(const matrix_of<wide>& inverse, const matrix_of<wide>& matrix,
                               const vector_of<wide>& right) {
    using std::abs;
    vector_of<wide> x = vector_of<wide>::Zero(right.size());
    vector_of<wide> correction;
    for (int round = 0; round < 3; ++round) {
      const vector_of<wide> rest = right - matrix.lazyProduct(x);
      correction = inverse.lazyProduct(rest);
      x += correction;
    }
    for (Eigen::Index j = 0; j < x.size(); ++j) {
      if (abs(x[j]) <= abs(correction[j])) x[j] = wide(0);  // on its way there
    }
    return x;
  }

  void factorise() {
    matrix_.resize(m_ + 1, m_ + 1);
    vector_of<wide> right = vector_of<wide>::Zero(m_ + 1);
    for (Eigen::Index j = 0; j <= m_; ++j) {
      matrix_.col(j) = column(basic(j));
      if (j < m_ && place_of(n_ + j) < 0) right[j] = resting_[j];
    }
    right[m_] = wide(1);
    inverse_ = matrix_.inverse();
    values_ = solve(inverse_, matrix_, right);
  }

  /// What a unit of probability on state i would add to the objective.
  [[nodiscard]] gain gain_of(Eigen::Index i) const {
    using std::abs;
    gain found{-prices_[m_], abs(prices_[m_])};
    for (Eigen::Index k = 0; k < m_; ++k) {
      const wide term = prices_[k] * wide(bounds_.functions(i, k));
      found.value -= term;
      found.rounding += abs(term);
    }
    found.rounding *= wide(4 * epsilon<T>());
    return found;
  }

  /// The price of mean k below which it is lost in the rounding of every basic state's gain.
  [[nodiscard]] wide price_rounding(Eigen::Index k) const {
    using std::abs;
    wide total(0);
    for (Eigen::Index j = 0; j <= m_; ++j) {
      if (basic(j) < n_) total += abs(inverse_(j, k)) * (gain_of(basic(j)).rounding + blur_);
    }
    return total;
  }

  /// One pivot; false at the optimum. Taking the `first` gain, not the best, breaks cycles (Bland).
  bool improve(bool first) {
    for (Eigen::Index k = 0; k < m_; ++k) {
      if (is_pinned(k) && resting_[k] != (prices_[k] > 0 ? upper_ : lower_)[k]) {
        return enter(n_ + k, prices_[k] > 0 ? 1 : -1);
      }
    }
    Eigen::Index best = -1;
    wide most(0);
    for (Eigen::Index i = 0; i < n_ && !(first && best >= 0); ++i) {
      const gain found = gain_of(i);
      if (found.value > found.rounding + 2 * blur_ && found.value > most && place_of(i) < 0) {
        most = found.value;
        best = i;
      }
    }
    return best >= 0 && enter(best, 1);
  }

  /// Moves a variable off its bound until it, or a basic variable, meets one.
  bool enter(Eigen::Index variable, int sign) {
    using std::abs;
    const vector_of<wide> rate = solve(inverse_, matrix_, column(variable) * wide(-sign));
    const vector_of<wide> doubt = rounding_of(rate);
    wide length = variable < n_ ? infinity() : wide(upper_[variable - n_] - lower_[variable - n_]);
    Eigen::Index leaving = -1;
    for (Eigen::Index j = 0; j <= m_; ++j) {
      if (abs(rate[j]) <= doubt[j]) continue;
      const wide room = std::max(wide(0), wide((limit(basic(j), rate[j]) - values_[j]) / rate[j]));
      if (room < length || (room == length && leaving >= 0 && basic(j) < basic(leaving))) {
        length = room;
        leaving = j;
      }
    }
    if (!is_finite(length)) return false;
    const Eigen::Index stopped = leaving < 0 ? variable : basic(leaving);
    if (stopped >= n_) {
      resting_[stopped - n_] = limit(stopped, leaving < 0 ? wide(sign) : rate[leaving]);
    }
    if (leaving >= 0) basis_[static_cast<std::size_t>(leaving)] = variable;
    factorise();
    return true;
  }

  /// How far the rounding of the functions can move these rates of the basic variables.
  [[nodiscard]] vector_of<wide> rounding_of(const vector_of<wide>& rate) const {
    using std::abs;
    vector_of<wide> terms =
        matrix_.cwiseAbs().lazyProduct(rate.cwiseAbs()) * wide(4 * epsilon<T>());
    for (Eigen::Index j = 0; j <= m_; ++j) {
      if (basic(j) < n_) terms.head(m_) += 4 * abs(rate[j]) * rounding_;
    }
    return inverse_.cwiseAbs().lazyProduct(terms);
  }

  /// The bound that a variable meets when it changes at this rate.
  [[nodiscard]] wide limit(Eigen::Index variable, const wide& rate) const {
    if (variable < n_) return rate > 0 ? infinity() : wide(0);
    return (rate > 0 ? upper_ : lower_)[variable - n_];
  }

  const bounded_means<T>& bounds_;
  vector_of<wide> rounding_;
  Eigen::Index n_;
  Eigen::Index m_;
  vector_of<wide> lower_;
  vector_of<wide> upper_;
  vector_of<wide> resting_;  // where each mean outside the basis is
  std::vector<Eigen::Index> basis_;
  matrix_of<wide> matrix_;
  matrix_of<wide> inverse_;
  vector_of<wide> values_;
  vector_of<wide> prices_;
  wide blur_{};  // what the functions' rounding can add to a gain at these prices
};

}  // namespace ergatic::detail
