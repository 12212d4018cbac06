# These keys belong to `instance=file`, which reads an instance from a file. `convrptw inspect`,
# `check`, `compare` and `cover` take them too, and they are the keywords of `convrptw.read`. Unless
# a key says otherwise, `null` leaves the matter to the file.

_target_: convrptw.formats.reading.read
# The file, or a folder of CSV files, relative to where the command starts. The format is recognised
# by the content. A sweep also takes a pattern such as `data/*.csv`.
path: ???
# The code page of a file that is not Unicode, such as `cp1250`. With `null`, such a file is read as
# Windows-1252, with a warning.
encoding: null
# How travel times are rounded: `nearest` to whole numbers, `dimacs` down to one decimal, or `none`.
# With `null`, a benchmark file is rounded as in its published results, and tables are not rounded.
rounding: null
# The capacity of a vehicle, in place of the file's: a number, or a list with one for each kind of
# load. A driver who has a capacity of its own keeps it.
capacity: null
# The most drivers that a plan may use, in place of the file's limit.
max_vehicles: null

# The next keys replace the file's rules of the wider model. Each change adds a suffix to the
# instance's name, such as `-shift480`. For tables, their times are in minutes.

# With `earliest`, drivers leave and serve as early as they can. With `flexible`, the plan chooses
# departures and waits.
schedule: null
# The longest shift, from leaving the depot to being back; `inf` lifts the file's limit. A driver
# who has a limit of its own keeps it.
max_duration: null
# The most by which a customer's start of service may differ between days. 0 demands the same time
# on every day, and `inf` lifts the file's limit.
max_arrival_spread: null
# Closes each customer's window this much earlier, though never before it opens, to keep a reserve
# for delays. 0 lifts the file's margin.
safety_margin: null
# The most different drivers that a customer may see; `inf` allows any number. A customer who has a
# limit of its own keeps it.
max_drivers_per_customer: null

# The next three keys turn a file of a single day into an instance of several, by the paper's draw.

# The number of days to draw orders for. With `null`, nothing is drawn.
days: null
# With `days`, the chance that a customer orders on a given day. Each orders at least once.
probability: 0.7
# With `days`, the seed of the draw.
seed: 0

# The remaining keys are for CSV files and workbooks. `convrptw inspect FILE` suggests values for
# those that a file needs.

# A separate file that holds the orders.
orders_path: null
# A separate file that holds the travel times or distances: a matrix, a list of trips, or a saved
# reply of OSRM's table service.
travel_path: null
# The speed in km/h that turns distances into minutes.
speed: null
# The unit of all times that state none, in a matrix or a roster too: `minutes`, `seconds`, `hours`,
# `days` or `clock`. With `clock`, windows of `8.30` and `830` mean 8:30. With `seconds`, Unix
# timestamps become clock times in UTC.
time_unit: null
# The units of single quantities. They prevail over `time_unit` and over what the file says.
units:
  # The unit of the service times, whatever the file says: `minutes`, `seconds` or `hours`.
  service: null
  # The unit of a matrix or a list of trips, whatever the file says: `minutes`, `seconds`, `hours`,
  # `km`, `metres` or `miles`.
  travel: null
  # The unit of `x`, `y` and distances, whatever the file says: `km`, `metres` or `miles`.
  distance: null
# What a window asks of a visit. With `start` or `null`, the visit starts within the window, and
# with `finish` it also ends within it. With `appointment`, it lasts from the window's start to its
# end, whatever its service time.
window_rule: null
# The id in the depot's row, the name of the depot's sheet, or a place that only the matrix has. It
# is needed only if the depot is not called `depot`, `warehouse` or `0`.
depot: null
# The position of a depot that has no row, as `[latitude,longitude]` or `[x,y]`.
depot_position: null
# The opening hours of a depot that has no row, such as `06:00-18:00`.
depot_hours: null
# The decimal mark, `point` or `comma`. It is needed only if the file does not show what a number
# such as `1.250` means.
decimal: null
# Whether dates such as `01/02/2026` have the day first (`dmy`) or the month (`mdy`). It is needed
# only if no date has a day above 12.
date_order: null
# What is not to be read, as a list such as `[Pickups,Notes]`. Each name means a column, or else a
# sheet, or else a setting.
ignore: null
# The headings of columns that are not recognised, as in `instance.columns.id=Account`. Only letters
# and digits count, so `Drop_time` will do for `Drop time`.
columns:
  # The heading of the customers' ids. The column must identify the customer, and not the visit.
  id: null
  # The heading of the x coordinate, for positions on a plane.
  x: null
  # The heading of the y coordinate, for positions on a plane.
  y: null
  # The heading of the latitude, in decimal degrees.
  latitude: null
  # The heading of the longitude, in decimal degrees.
  longitude: null
  # The heading of a column with latitude and longitude in one cell, such as `52.52, 13.40`. Such a
  # column is read only if this key names it.
  position: null
  # The heading of the earliest start of service, or `none` if no table has such a column.
  ready: null
  # The heading of the latest start of service, or `none` if no table has such a column.
  due: null
  # The heading of a column with both ends of the window in one cell, such as `08:00-12:00`.
  window: null
  # The heading of the length of a visit, or `none` if no table has such a column.
  service: null
  # The columns or sheets that each hold one day's orders, as a list such as `[Early,Late]`.
  days: null
  # The heading of an order's day, in a table with one row for each order. Weekdays under it may be
  # in any language, and are then planned in the order in which they first occur.
  day: null
  # The heading of an order's week or month, which tells recurring weekdays apart.
  period: null
  # The heading of the amount that is ordered, or `none` if the visits carry no load.
  quantity: null
  # The heading of a column in which `no`, `cancelled`, `closed` or `on hold` leaves the row out.
  active: null
  # The heading of a column in which `yes`, `cancelled`, `closed` or `on hold` leaves the row out.
  skip: null
  # The heading of the place where a trip starts, in a list of trips.
  origin: null
  # The heading of the place where a trip ends, in a list of trips.
  destination: null
  # The heading of a trip's time or distance, in a list of trips.
  travel: null
  # The heading of the drivers who may serve a customer. A single name pins the customer.
  allowed: null
  # The heading of a customer's number of visits a week.
  frequency: null
  # The heading of the most different drivers that a customer may see.
  max_drivers: null
  # The heading of the driver, in a table that holds a plan.
  driver: null
  # The heading of a visit's number within its route, in a table that holds a plan.
  stop: null

# The last keys fetch travel times by road from an OSRM server, for tables with latitudes and
# longitudes. All of them need `osrm_url`.

# The address of your OSRM server, such as `http://localhost:5000`, without `/table/v1`. It may hold
# no password or query. With `null`, no server is contacted.
osrm_url: null
# The name of the kind of vehicle in requests; `null` means `driving`. `osrm-routed` ignores it, and
# serves the profile that its map was made with.
osrm_profile: null
# The most sources, and the most destinations, in one request; `null` means 100. It is halved for as
# long as the server finds a request too big or closes the connection.
osrm_table_size: null
# The seconds to wait for an answer, which is also the longest pause that a busy server may ask for.
# `null` means 60.
osrm_timeout: null
# The metres that a place may lie from the nearest road before it is refused; `null` means 1,000.
osrm_max_snap: null
# The folder that keeps the fetched trips. `null` means `convrptw/roads` in your cache folder, such
# as `~/.cache`.
osrm_cache_path: null
