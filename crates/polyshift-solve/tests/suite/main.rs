//! Filters and solvers against closed forms and dense solves. One binary, so that the generic code is compiled once.

mod algebra;
mod answers;
mod cases;
mod certificates;
mod composition;
mod dense;
mod diagonal;
mod directed;
mod driver;
mod families;
mod gauss_seidel;
mod kernels;
mod methods;
mod multilevel;
mod planner;
mod preconditioners;
mod saved;
mod spanning_forest;
mod transform;
mod weighted;
