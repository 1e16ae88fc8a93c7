module github.com/netrial/netrial

go 1.26
