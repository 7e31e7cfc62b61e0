CREATE TABLE a (id INT PRIMARY KEY, x INT, y INT)
CREATE TABLE b (id INT PRIMARY KEY, x INT, z INT)
CREATE TABLE c (id INT PRIMARY KEY, w INT)
INSERT INTO a VALUES (1, 1, 30), (2, 1, 20), (3, 2, 10), (4, NULL, 10)
INSERT INTO b VALUES (1, 2, 5), (2, 1, 6), (5, 3, 7)
INSERT INTO c VALUES (2, 100), (5, 200), (6, 300)
-- An ON belongs to the last JOIN that has none.
~ SELECT * FROM a LEFT JOIN b JOIN c ON b.id = c.id ON a.id = b.id
~ SELECT * FROM a JOIN b LEFT JOIN c ON b.id = c.id ON a.id = b.id
~ SELECT * FROM a LEFT JOIN b LEFT JOIN c JOIN a d ON d.id = c.id ON b.id = c.id ON a.id = b.id
~ SELECT * FROM a LEFT JOIN b NATURAL JOIN c ON a.id = b.id
~ SELECT * FROM a JOIN b JOIN c ON a.id = c.id
~ SELECT * FROM a JOIN b LEFT JOIN c ON a.id = c.id
~ SELECT * FROM a CROSS JOIN b RIGHT JOIN c ON b.id = c.id
SELECT * FROM a LEFT JOIN b JOIN c ON a.id = c.id ON a.id = b.id
SELECT * FROM a LEFT JOIN b JOIN c ON b.id = c.id
SELECT * FROM a JOIN b ON a.id = b.id ON 1
-- A name that is both a column and an alias, or two aliases.
SELECT SUM(y) AS x FROM a GROUP BY x HAVING x > 1
SELECT SUM(y) AS x FROM a GROUP BY a.x HAVING x = 1
SELECT x + 10 AS x FROM a GROUP BY x HAVING x > 1
SELECT y AS x, COUNT(*) FROM a GROUP BY x, y HAVING x > 1
SELECT x AS k, y AS k FROM a HAVING k > 1
SELECT x AS k, x AS k FROM a HAVING k > 1
SELECT x + 0 AS k, y AS k FROM a HAVING k > 1
SELECT x AS k, y + 0 AS k FROM a HAVING k > 10
SELECT x AS k, y AS k FROM a GROUP BY k
SELECT x AS k, y AS k FROM a ORDER BY k
SELECT x AS k, y + 0 AS k FROM a ORDER BY k, id
SELECT a.x, b.x FROM a JOIN b USING (id) HAVING x > 1
SELECT a.x, b.x FROM a JOIN b USING (id) GROUP BY a.x, b.x HAVING x > 1
SELECT a.x, COUNT(*) FROM a JOIN b USING (id) GROUP BY x HAVING x > 0
SELECT COUNT(*) FROM a JOIN b USING (id) GROUP BY b.x HAVING x > 1
SELECT MAX(y) AS y FROM a GROUP BY x HAVING y > 10
SELECT MAX(y) AS y FROM a GROUP BY x HAVING MIN(y) > 10
-- ROLLUP
! SELECT x, x, COUNT(*) FROM a GROUP BY x, x WITH ROLLUP
! SELECT x, y, COUNT(*) FROM a GROUP BY x, y, 1 WITH ROLLUP
SELECT 7 AS k, x, COUNT(*) FROM a GROUP BY k, x WITH ROLLUP
SELECT x, 'k' AS k, COUNT(*) FROM a GROUP BY x, 2 WITH ROLLUP
SELECT x, 7, COUNT(*) FROM a GROUP BY x WITH ROLLUP
SELECT x + 1 AS k, SUM(y) FROM a GROUP BY k WITH ROLLUP HAVING k IS NULL
SELECT x, SUM(y) FROM a GROUP BY x WITH ROLLUP HAVING x IS NULL OR x = 2
SELECT seq, -seq AS m, RANK() OVER (ORDER BY m), SUM(seq) OVER w, seq % 2 AS p FROM seq_1_to_4 WINDOW w AS (PARTITION BY p) ORDER BY 1
SELECT -seq AS seq, RANK() OVER (ORDER BY seq) FROM seq_1_to_4 ORDER BY 2
SELECT seq % 2 AS p, SUM(seq) AS s, RANK() OVER (ORDER BY s DESC) FROM seq_1_to_4 GROUP BY p ORDER BY p
? SELECT RANK() OVER (ORDER BY r) AS r FROM seq_1_to_4
SELECT -seq AS seq, RANK() OVER (ORDER BY seq + 0) FROM seq_1_to_4 ORDER BY 2
SELECT seq % 2 AS seq, COUNT(*) OVER (PARTITION BY seq) FROM seq_1_to_4 ORDER BY 1
SELECT -seq AS m, RANK() OVER (ORDER BY m + 0) FROM seq_1_to_4 ORDER BY 2
SELECT -seq AS seq, SUM(seq) OVER (ORDER BY seq) FROM seq_1_to_4 ORDER BY 1
SELECT -SUM(seq) AS seq, RANK() OVER (ORDER BY seq) FROM seq_1_to_4 t GROUP BY t.seq ORDER BY 1
SELECT a.seq, RANK() OVER (ORDER BY seq) FROM seq_1_to_2 a, seq_3_to_3 b ORDER BY 1
SELECT SUM(m) OVER (), seq AS m FROM seq_1_to_2
