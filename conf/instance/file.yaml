# An instance file, or a folder of CSV files. The format is recognised by content.
# null leaves a matter to the file.
_target_: convrptw.formats.reading.read
path: ???
encoding: null      # the code page of a file that is not Unicode, such as cp1250
rounding: null      # how travel times are rounded: nearest, none or dimacs
capacity: null      # a number, or a list with one for each kind of load
max_vehicles: null

# Rules of the wider model. inf lifts the file's own limit.
schedule: null            # earliest, or flexible: the plan chooses departures and waits
max_duration: null        # the longest time from leaving the depot to being back
max_arrival_spread: null  # between two starts of service at one customer; 0 is a limit
safety_margin: null       # closes each customer's window this much earlier; minutes for tables
max_drivers_per_customer: null  # the most different drivers that a customer may see; its own limit stays

# Make a single-day file multi-day, as in the paper.
days: null
probability: 0.7    # the chance that a customer orders on a given day
seed: 0             # the seed of the random draws

# For CSV files and workbooks. `convrptw inspect FILE` suggests values.
orders_path: null   # the orders, if they are in a file of their own
travel_path: null   # the travel matrix, likewise
speed: null         # km/h, to turn distances into minutes
time_unit: null     # of plain numbers: minutes, seconds, hours, days, or clock for 8.30 and 830
units:              # of single things, in place of time_unit and of what the file says
  service: null     # minutes, seconds or hours
  travel: null      # of a matrix or list of trips: one of those, or km, metres or miles
  distance: null    # of x and y, and of distances: km, metres or miles
window_rule: null   # a visit must start in its window, also finish in it, or fill it: appointment
depot: null         # the id in the depot's row, or the name of its sheet
depot_position: null  # of a depot without a row: [latitude,longitude] or [x,y]
depot_hours: null     # likewise, such as 06:00-18:00
decimal: null       # point or comma
date_order: null    # dmy or mdy
ignore: null        # a list: the columns, sheets and settings that are not to be read
columns:            # headings that are not among the common names; none if there is no such column
  id: null
  x: null
  y: null
  latitude: null
  longitude: null
  position: null    # both in one cell, such as "52.52, 13.40"
  ready: null
  due: null
  window: null      # both ends in one cell, such as 08:00-12:00
  service: null
  days: null        # a list: the columns that each hold one day's orders
  day: null         # with quantity: one order per row
  period: null      # the week or month of an order, where the days recur
  quantity: null
  active: null      # "no" leaves the row out
  skip: null        # "yes" leaves the row out
  origin: null      # with destination and travel: a list of trips
  destination: null
  travel: null
  allowed: null     # the drivers who may serve a customer; one name pins it
  frequency: null   # the number of visits a week
  max_drivers: null # the most different drivers that a customer may see
  driver: null      # in a plan
  stop: null        # in a plan

# Travel by road, for tables with latitudes and longitudes. docs/road-times.md has the defaults.
osrm_url: null         # your OSRM server, such as http://localhost:5000
osrm_profile: null     # its name for the kind of vehicle
osrm_table_size: null  # the most sources, and the most destinations, of one request
osrm_timeout: null     # seconds to wait for an answer
osrm_max_snap: null    # metres; a place further from any road is refused
osrm_cache_path: null  # the folder that keeps what was fetched
