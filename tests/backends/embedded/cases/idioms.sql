CREATE TABLE p (id INT PRIMARY KEY, name VARCHAR(20), team CHAR(1), score DOUBLE, price DECIMAL(12,4), born DATE, seen DATETIME, flag BOOL, tags SET('a','b','c'), big BIGINT, doc JSON, ratio FLOAT(5,2))
INSERT INTO p VALUES (3,'Zoë','b',1.5,10.5,'1990-05-01','2024-01-01 10:00:00',1,'a,c',9007199254740993,'{"n": 1}',1.1),(1,'adam','a',NULL,0.0001,'2000-02-29','2024-01-01 23:59:59',0,'',-5,'[1]',2.25),(2,'Bob','a',-2.25,99999999.9999,NULL,NULL,NULL,NULL,NULL,NULL,NULL),(4,'bob ','b',1e10,-3,'1985-12-31','2023-06-15 00:00:00',1,'b',0,'{"n": "x"}',0)
-- A table is read in the order of its key
SELECT id FROM p
SELECT name FROM p WHERE team = 'B' LIMIT 1
SELECT id, ROW_NUMBER() OVER () FROM p
SELECT * FROM (SELECT id, name FROM p) d
SELECT id FROM p WHERE big = '9007199254740992' OR big = 9007199254740992 OR id = '2abc' OR id IN ('4', 9.5)
SELECT id FROM p WHERE name = 0 AND flag
SELECT id FROM p WHERE seen BETWEEN '2024-01-01' AND '2024-01-01 12:00' OR born = '2000-02-29 00:00:00'
SELECT id FROM p WHERE born < '1990-05-01 00:00:01' AND DATE(seen) IN ('2024-01-01', '2023-6-15') AND born LIKE '19%'
SELECT id FROM p WHERE FIND_IN_SET('c', tags) OR tags & 2 OR tags = ''
SELECT id FROM p WHERE ratio = 1.1 OR ratio = '2.25'
SELECT id, name LIKE '%o%_%', name LIKE '%\_%%', name REGEXP 'B.B$', name REGEXP BINARY '^B', name NOT RLIKE '[[:<:]]z' FROM p
SELECT REPEAT('a', 60) LIKE '%a%a%a%a%a%a%a%a%a%a%a%a%a%a%_b'
SELECT 'a' REGEXP '('
SELECT id FROM p ORDER BY FIELD(team, 'b', 'a'), score IS NULL, -score DESC
SELECT id FROM p ORDER BY CASE WHEN flag THEN name ELSE team END, id DESC
SELECT id FROM p ORDER BY BINARY name
SELECT id FROM p ORDER BY tags, NULL, 'x', 1.5
SELECT name AS n FROM p ORDER BY UPPER(n) DESC, id
SELECT ROUND(100 * SUM(flag) / COUNT(*), 1), ROUND(AVG(price), 2), SUM(price * id), SUM(price / id), AVG(ratio), SUM(ratio), MAX(seen) - MIN(seen), SUM(big) FROM p
SELECT price * price * price, price / 3 / 7 / 11, price / price * price, price % 3, big / 3, big * 1.5, ratio * 2, ratio / 3, score / 3 FROM p
SELECT (price - 1) / (price + 1) * 100.0 / 7.25, id / 3 + id / 7 - id / 9, (id / 3) * (id / 7) * (id / 9), ROUND(id / 3 * price, 5) FROM p
SELECT team, SUM(price) / (SELECT SUM(price) FROM p) * 100, SUM(price) / SUM(id) / COUNT(*), AVG(price) - AVG(id) FROM p GROUP BY team
SELECT CAST(price AS DOUBLE), price + 0e0, CAST(score AS DECIMAL(20,1)), CAST(score AS CHAR), CAST(big AS FLOAT), CAST(price AS DECIMAL(65,2)), CAST(price AS DECIMAL) FROM p
SELECT TIMESTAMPDIFF(YEAR, born, '2024-02-28'), born + INTERVAL 1 YEAR, born + 1, DATE_FORMAT(seen, '%Y-%m'), DATE(seen) - INTERVAL WEEKDAY(seen) DAY, UNIX_TIMESTAMP(seen) DIV 3600 FROM p
SELECT DATE_FORMAT(seen, '%Y-%m') m, COUNT(*) FROM p GROUP BY m
SELECT UPPER(LEFT(name, 1)) l, COUNT(*) FROM p GROUP BY UPPER(LEFT(name, 1)) HAVING l <> 'a' ORDER BY COUNT(*) DESC
SELECT team, team = 'A', COUNT(*) FROM p GROUP BY team, team, 2
SELECT id DIV 2, id DIV 2 + 1, id FROM p WHERE id > 3 GROUP BY id DIV 2
SELECT flag, (SELECT MAX(id) FROM p q WHERE q.flag = p.flag) FROM p GROUP BY flag HAVING EXISTS (SELECT 1 FROM p r WHERE r.flag <=> p.flag)
SELECT id > 1 AS later, COUNT(*) FROM p GROUP BY later WITH ROLLUP
SELECT (SELECT 1) AS one, COUNT(*) FROM p GROUP BY one
SELECT id, (SELECT UPPER(TRIM(LOWER(CONCAT(SUBSTRING(q.name, 2), LPAD(UPPER(p.name), 9, '.'))))) FROM p q WHERE q.id = p.id + 1) FROM p
SELECT id FROM p WHERE UPPER(SUBSTRING(LOWER(REVERSE(UPPER(name))), 1, 2)) IN (SELECT UPPER(SUBSTRING(LOWER(REVERSE(UPPER(q.name))), 1, 2)) FROM p q WHERE q.team = p.team AND q.id < 3) ORDER BY id
SELECT SUBSTRING(UPPER(LOWER(UPPER(LOWER(UPPER(MAX(name)))))), 2), ROUND(ROUND(ROUND(SUM(score), 3), 2), 1) FROM p GROUP BY UPPER(LOWER(UPPER(LOWER(UPPER(team)))))
SELECT ROUND(ROUND(ROUND(SUM(score) OVER (ORDER BY id), 3), 2), 1), ROUND(ROUND(ROUND((SELECT MAX(score) FROM p q WHERE q.id < p.id), 3), 2), 1) FROM p ORDER BY id
SELECT a.id, b.id FROM p a LEFT JOIN p b ON a.name = b.name AND a.id <> b.id OR a.born + INTERVAL 9 YEAR > b.born ORDER BY 1, 2
SELECT a.id, d.k, d.k IS NULL FROM p a LEFT JOIN (SELECT id, 1 AS k FROM p WHERE flag) d ON d.id = a.id ORDER BY 1
SELECT a.id FROM p a, p b RIGHT JOIN p c ON c.id = b.id + 3 WHERE a.id = 1
SELECT id FROM p WHERE id NOT IN (SELECT flag FROM p) OR NOT EXISTS (SELECT 1 FROM p q WHERE q.id > p.id)
SELECT id FROM p WHERE (id, team) NOT IN (SELECT id, team FROM p WHERE flag) ORDER BY id
SELECT JSON_VALUE(doc, '$.n'), JSON_EXTRACT(doc, '$.n') = 1, JSON_OBJECT('d', doc, 'p', price, 's', seen) FROM p
SELECT IF(id > 9, 9223372036854775807 + id, 0), CASE WHEN id > 9 THEN 9223372036854775807 + 1 END, COALESCE(id, (SELECT 1)) FROM p
SELECT NULL UNION ALL SELECT born FROM p WHERE id = 1 UNION ALL SELECT seen FROM p WHERE id = 1
SELECT x IS NULL, x + 1, x = 1, x = 'a', COALESCE(x, 2) + 0e0 FROM (SELECT NULL AS x UNION ALL SELECT NULL) d
SELECT SUM(x), MAX(x) IS NULL, COUNT(x) FROM (SELECT NULL AS x) d GROUP BY x ORDER BY x
SELECT @none = 1, @none + 1, @none = born, COALESCE(@none, 'x') = 'x', IFNULL(@none, 1) + 1 FROM p WHERE id = 1
SELECT 1.0 = 1, 1e0 = '1', -0e0, 0e0 * -1 = 0, CONCAT(-0e0), 5 % 2.5e0, 1e300 DIV 1e299, -9223372036854775808 DIV 2, CAST(-1 AS UNSIGNED), CAST(18446744073709551615 AS SIGNED)
SELECT ROUND(2.5), ROUND(2.5e0), ROUND(-0.4e0), ROUND(1234, -2), ROUND(1.005e0, 2), TRUNCATE(-1.999, 1), ROUND(1e20), ROUND(0.5, 30), CEIL(-0.5), POW(2, 0.5), FORMAT(-0.4, 0), FORMAT(1234567.891, 2)
SELECT REPLACE('ab', 'x', NULL), REPLACE('ab', 'a', NULL), id / ((id / 7) / 3), 12345678901 / (id / 3) FROM p
SELECT POW(-8, 0.5)
SELECT EXP(1000) > 1
SELECT CAST(1e308 * 10 AS SIGNED)
SELECT LENGTH(REPEAT('ab', 1000000)), CHAR_LENGTH('é😀'), LEFT('😀x', 1), LPAD('é', 3, '😀'), REVERSE('é'), SUBSTRING('é', 2), LOCATE('', 'a'), INSTR('Straße', 'SS'), TRIM('  a\t'), UPPER('ßÿǆ')
SELECT SOUNDEX('Robert'), SOUNDEX(' Ashcraft-Tymczak'), SOUNDEX('1'), 'Lee' SOUNDS LIKE 'lay', MAKE_SET(5, 'a', 'b', 'c'), PERIOD_DIFF(202402, 202311), PERIOD_ADD(202311, 3), GREATEST('a', 'B'), LEAST(1, NULL) IS NULL, GREATEST(1, 2.5, '3')
UPDATE p SET price = price / 3, score = price, name = CONCAT(name, id), born = seen WHERE id <> 2
UPDATE p SET price = CASE WHEN id = 1 THEN 1.5e+0 WHEN id = 3 THEN _utf8mb4 X'37' END, seen = '2020-01-01', tags = CONCAT_WS(',', NULLIF(tags, ''), 'b') WHERE id IN (1, 3)
UPDATE p a, p b SET a.score = b.score, a.big = b.id WHERE b.id = a.id + 1 AND a.id = 2
UPDATE p SET flag = NOT flag, ratio = ratio / 7, doc = JSON_SET(doc, '$.m', id)
DELETE FROM p WHERE id IN (SELECT id FROM (SELECT MAX(id) AS id FROM p) d)
SELECT id, name, score, price, born, seen, flag, tags, big, doc, ratio FROM p
SET timestamp = 1700000000.123456
SELECT @@timestamp, NOW(6), UNIX_TIMESTAMP(), CURDATE()
SET timestamp = 'x'
SET timestamp = DEFAULT
SET @old = 41
SET @a = @old, @id = LAST_INSERT_ID(@old + 1)
SELECT @a, @id, LAST_INSERT_ID()
