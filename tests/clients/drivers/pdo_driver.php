<?php
// Runs statements through PDO. driver-process.ts describes the lines that it reads and writes.
[, $port, $charset, $mode] = $argv;
$encoding = ['utf8mb4' => 'UTF-8', 'latin1' => 'CP1252', 'gbk' => 'GBK'][$charset];

function recode(string $text, string $from, string $to): string {
    return $from === $to ? $text : iconv($from, $to, $text);
}

function readField(string $field, string $encoding): array {
    $bytes = base64_decode(substr($field, 1));
    return match ($field[0]) {
        'i' => [(int) $bytes, PDO::PARAM_INT],
        'd', 's' => [recode($bytes, 'UTF-8', $encoding), PDO::PARAM_STR],
        'b' => [$bytes, PDO::PARAM_LOB],
        'n' => [null, PDO::PARAM_NULL],
    };
}

function writeLine(string $kind, array $cells, string $encoding): void {
    $field = fn ($cell) => $cell === null ? 'n' : 's' . base64_encode(recode((string) $cell, $encoding, 'UTF-8'));
    echo implode("\t", [$kind, ...array_map($field, $cells)]), "\n";
}

$login = [getenv('DRIVER_USER') ?: 'root', getenv('DRIVER_PASSWORD') ?: ''];
$pdo = new PDO("mysql:host=127.0.0.1;port=$port;dbname=test;charset=$charset", ...$login);
$prepared = [];
while (($line = fgets(STDIN)) !== false) {
    $values = array_map(fn ($field) => readField($field, $encoding), explode("\t", rtrim($line, "\n")));
    [$sql] = array_shift($values);
    try {
        $pdo->setAttribute(PDO::ATTR_EMULATE_PREPARES, $mode !== 'binary' || !$values);
        $statement = $values ? ($prepared[$sql] ??= $pdo->prepare($sql)) : $pdo->query($sql);
        foreach ($values as $index => [$value, $type]) $statement->bindValue($index + 1, $value, $type);
        if ($values) $statement->execute();
        do {
            if ($statement->columnCount() === 0) {
                writeLine('ok', [$statement->rowCount()], $encoding);
                continue;
            }
            $name = fn ($index) => $statement->getColumnMeta($index)['name'];
            writeLine('columns', array_map($name, range(0, $statement->columnCount() - 1)), $encoding);
            foreach ($statement->fetchAll(PDO::FETCH_NUM) as $row) writeLine('row', $row, $encoding);
        } while ($statement->nextRowset());
    } catch (PDOException $error) {
        writeLine('error', [$error->errorInfo[1], $error->errorInfo[2]], $encoding);
    }
    echo "end\n";
}
