// Finite elements for a bump that a flow carries round the origin: M u' = A u. A is skew, so the
// equations conserve u^T M u. Nothing here knows of rfrk.
#pragma once

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <numeric>

using Field = dealii::LinearAlgebra::distributed::Vector<double>;

class Discretisation {
 public:
  Discretisation() {
    dealii::GridGenerator::hyper_cube(mesh_, -1, 1);
    mesh_.refine_global(4);
    dofs_.distribute_dofs(element_);
    dealii::TrilinosWrappers::SparsityPattern pattern(dofs_.locally_owned_dofs(), MPI_COMM_WORLD);
    dealii::DoFTools::make_sparsity_pattern(dofs_, pattern);
    pattern.compress();
    mass_.reinit(pattern);
    transport_.reinit(pattern);
    assemble();
    jacobi_.initialize(mass_);
    scratch_.reinit(dofs_.locally_owned_dofs(), MPI_COMM_WORLD);
  }

  [[nodiscard]] Field bump() const {
    const dealii::ScalarFunctionFromFunctionObject<2> shape([](const dealii::Point<2>& x) {
      return std::exp(-30 * x.distance_square(dealii::Point<2>(0.4, 0)));
    });
    Field ghosted(dofs_.locally_owned_dofs(),
                  dealii::DoFTools::extract_locally_relevant_dofs(dofs_), MPI_COMM_WORLD);
    dealii::VectorTools::interpolate(dofs_, shape, ghosted);
    Field u(scratch_);
    u.copy_locally_owned_data_from(ghosted);
    return u;
  }

  void transport(const Field& u, Field& result) const { transport_.vmult(result, u); }
  void mass(const Field& u, Field& result) const { mass_.vmult(result, u); }
  void solve_mass(const Field& b, Field& x) const {
    dealii::SolverControl control(200, 1e-11 * b.l2_norm());
    x = 0;
    dealii::SolverCG<Field>(control).solve(mass_, x, b, jacobi_);
  }

  /// This rank's rows of x^T M y.
  double local_product(const Field& x, const Field& y) {
    mass(y, scratch_);
    return std::inner_product(x.begin(), x.end(), scratch_.begin(), 0.0);
  }
  double energy(const Field& u) {
    return dealii::Utilities::MPI::sum(local_product(u, u), MPI_COMM_WORLD);
  }

 private:
  void assemble() {
    dealii::FEValues<2> at(element_, dealii::QGauss<2>(element_.degree + 1),
                           dealii::update_values | dealii::update_gradients |
                               dealii::update_quadrature_points | dealii::update_JxW_values);
    const unsigned size = element_.n_dofs_per_cell();
    std::vector<dealii::types::global_dof_index> rows(size);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      if (!cell->is_locally_owned()) continue;
      at.reinit(cell);
      dealii::FullMatrix<double> m(size);
      dealii::FullMatrix<double> a(size);
      for (const unsigned q : at.quadrature_point_indices()) {
        const dealii::Point<2> flow(-at.quadrature_point(q)[1], at.quadrature_point(q)[0]);
        for (const unsigned i : at.dof_indices()) {
          for (const unsigned j : at.dof_indices()) {
            m(i, j) += at.shape_value(i, q) * at.shape_value(j, q) * at.JxW(q);
            const double half = at.shape_value(i, q) * (flow * at.shape_grad(j, q)) * at.JxW(q) / 2;
            a(i, j) -= half;
            a(j, i) += half;
          }
        }
      }
      cell->get_dof_indices(rows);
      mass_.add(rows, m);
      transport_.add(rows, a);
    }
    mass_.compress(dealii::VectorOperation::add);
    transport_.compress(dealii::VectorOperation::add);
  }

  dealii::parallel::distributed::Triangulation<2> mesh_{MPI_COMM_WORLD};
  dealii::FE_Q<2> element_{2};
  dealii::DoFHandler<2> dofs_{mesh_};
  dealii::TrilinosWrappers::SparseMatrix mass_;
  dealii::TrilinosWrappers::SparseMatrix transport_;
  dealii::TrilinosWrappers::PreconditionJacobi jacobi_;
  Field scratch_;
};
