// Package pointio reads and writes point clouds and meshes: PLY, PCD, OBJ, OFF,
// STL, VTK, LAS and NPY, the landmarks of 3D Slicer, MeshLab and tpsDig, and
// tables of text as people and spreadsheets save them. Any may be in gzip.
//
// A [Cloud] shows its coordinates as one flat slice and keeps everything else
// that the file held out of sight, so that a file can be read, moved and
// written with its faces, colours, labels and row order as they were:
//
//	format, err := pointio.FormatOf("scan.ply")
//	cloud, err := pointio.Read(in, format, pointio.ReadOptions{Name: "scan.ply"})
//	moved := warp(cloud.Coords())
//	err = cloud.Move(moved, jacobiansOfWarp)
//	warnings, err := cloud.Write(out, format, pointio.WriteOptions{})
//
// A cloud may be written in another format than its own. What that format
// cannot hold is named in the warnings, and [Cloud.Check] gives them without
// writing.
//
// Points that are not finite, such as the holes of a depth image or empty
// cells of a table, keep their rows. Readers trust no count in a header: memory
// follows the bytes that are really there. Errors name the file and the line
// or byte offset.
package pointio
