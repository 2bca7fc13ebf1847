package main

import (
	"context"
)

const columnsHelp = "a table's coordinate columns: 2,3,4 (from 1), x,y,z\nor all"

func defineConvert(f *flags, j *job) func(context.Context) error {
	var in, out file
	var columns string
	f.section("Flags")
	f.file(&in, "-in P", reads|required|ofPoints|inPlace, "the file to read")
	f.file(&out, "-out O", writes|required|ofPoints|inPlace, "the file to write")
	f.columns(&columns, "-columns C", columnsHelp)
	f.toggle(&j.quiet, "-quiet", "print only errors and warnings")

	return func(ctx context.Context) error {
		if err := j.checkFiles(f.files); err != nil {
			return err
		}
		cloud, err := j.readChosen(&in, columns)
		if err != nil {
			return err
		}
		if err := j.planCloud(&out, cloud); err != nil {
			return err
		}
		if err := j.commit(ctx); err != nil {
			return err
		}
		j.say("Converted %s in %dD.", counted(pointsOf(cloud).Len(), "point"), cloud.Dim())
		return nil
	}
}
