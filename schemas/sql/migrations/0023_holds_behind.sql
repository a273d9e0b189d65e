-- A component_lot filter now also matches a record that has the id of a received lot. The server that finds this row lets
-- the holds in force catch those modules.
insert into setting values ('holds_behind', 'true');
