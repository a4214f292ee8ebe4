// Package sim runs a study of the watermarking model: many realizations of some points, each
// decoded by replica MCMC or message passing, summarised beside the replica-symmetric theory.
//
// [Run] carries out a [Study]. Given a folder, it saves as it goes and continues what it finds
// there. [Inspect] and [Load] read a folder, finished or not, [Merge] joins the folders of
// shards, and [Redo] gives longer chains to the points that need them.
//
// A study's results depend on the study alone: not on the backend, the threads, the memory, the
// shards, or where it was interrupted. docs/columns.md defines the results, and docs/runs.md
// describes the folder.
package sim
