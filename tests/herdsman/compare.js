// Usage: node compare.js SAMPLES.json FOLDER
// Installs the pinned zigbee-herdsman into FOLDER, has it parse each sample, and compares fields by name.
"use strict";

const {execFileSync} = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const {synonyms, unknownClusters, unread, exceptions} = require("./differences.js");

function install(folder) {
    const lock = fs.readFileSync(path.join(__dirname, "package-lock.json"), "utf8");
    const stamp = path.join(folder, "installed-lock.json");
    if (!fs.existsSync(stamp) || fs.readFileSync(stamp, "utf8") !== lock) {
        fs.mkdirSync(folder, {recursive: true});
        for (const name of ["package.json", "package-lock.json"])
            fs.copyFileSync(path.join(__dirname, name), path.join(folder, name));
        execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"],
            {cwd: folder, stdio: ["ignore", "ignore", "inherit"]});
        fs.writeFileSync(stamp, lock);
    }
    return require(path.resolve(folder, "node_modules/zigbee-herdsman/dist/zspec/zcl"));
}

const plain = (name) => name.toLowerCase().replace(/_/g, "").replace(/request/, "req").replace(/response/, "rsp");
const sameName = (ours, theirs) => plain(ours) === plain(theirs) || (synonyms[ours] ?? []).includes(theirs);

const NON_VALUES = [0xff, 0xffff, -0x80, -0x8000];

function sameValue(ours, theirs) {
    if (Number.isNaN(theirs)) return NON_VALUES.includes(ours);
    if (Buffer.isBuffer(theirs)) return ours === theirs.toString("hex");
    if (Array.isArray(ours)) return ours.length === theirs; // it reads a list's count and stops
    if (/^0x[0-9a-f]{16}$/.test(theirs)) return ours === theirs.slice(2).match(/../g).join(":");
    return ours === theirs;
}

// What zigbee-herdsman makes of the sample differently, or undefined if nothing.
function disagreement(Zcl, sample) {
    const bytes = Buffer.from(sample.frame, "hex");
    let frame;
    try {
        frame = Zcl.Frame.fromBuffer(sample.id, Zcl.Header.fromBuffer(bytes), bytes, {});
    } catch (error) {
        return `refused: ${error.message}`;
    }
    if (!sameName(sample.command, frame.command.name)) return `taken for ${frame.command.name}`;
    const theirs = new Map(Object.entries(frame.payload).filter(([, value]) => value !== undefined));
    const opaque = unread[`${sample.cluster}.${sample.command}`] ?? unread[sample.cluster] ?? [];
    for (const [field, value] of Object.entries(sample.fields)) {
        const match = [...theirs.keys()].find((name) => sameName(field, name));
        if (!match && (opaque === "all" || opaque.includes(field))) continue;
        if (!match) return `${field} is missing from ${JSON.stringify(frame.payload)}`;
        if (!sameValue(value, theirs.get(match)))
            return `${field} is ${JSON.stringify(value)}, but ${match} is ${JSON.stringify(theirs.get(match))}`;
        theirs.delete(match);
    }
    return theirs.size > 0 ? `has no ${[...theirs.keys()].join(", ")}` : undefined;
}

function covers(exception, sample) {
    return exception.cluster === sample.cluster && exception.commands.includes(sample.command) &&
        (exception.when?.(sample.fields) ?? true);
}

function judge(Zcl, samples) {
    const definition = (sample) => Object.values(Zcl.Clusters).find((cluster) => cluster.ID === sample.id);
    const problems = new Map();
    const complain = (about, text) => problems.has(about) || problems.set(about, text);
    const tallies = new Map(), excused = new Map();
    for (const sample of samples) {
        if (unknownClusters.includes(sample.cluster) === Boolean(definition(sample)))
            complain(sample.cluster, "unknownClusters is wrong about it");
        if (!definition(sample)) continue;
        if (!tallies.has(sample.cluster)) tallies.set(sample.cluster, {commands: new Set(), agreed: 0, excused: 0});
        const tally = tallies.get(sample.cluster);
        tally.commands.add(sample.command);
        const difference = disagreement(Zcl, sample);
        const exception = exceptions.find((each) => covers(each, sample));
        tally[difference ? "excused" : "agreed"]++;
        if (difference && exception) excused.set(exception, [...(excused.get(exception) ?? []), sample]);
        else if (difference) complain(`${sample.cluster}.${sample.command}`, `${sample.frame}: ${difference}`);
    }
    for (const exception of exceptions) {
        const cases = excused.get(exception) ?? [];
        if (cases.length === 0) complain(exception.reason, "this exception is not needed");
        else if (exception.repair) {
            exception.repair(definition(cases[0]));
            for (const sample of cases) {
                const difference = disagreement(Zcl, sample);
                if (difference) complain(`${sample.cluster}.${sample.command}`, `${sample.frame}, repaired: ${difference}`);
            }
        }
    }
    for (const [cluster, {commands, agreed, excused}] of tallies)
        console.log(`${cluster}: ${commands.size} commands, ${agreed} frames agree, ${excused} do not`);
    for (const [about, text] of problems) console.error(`${about}: ${text}`);
    return problems.size === 0;
}

const [samplesPath, folder] = process.argv.slice(2);
process.exitCode = judge(install(folder), JSON.parse(fs.readFileSync(samplesPath, "utf8"))) ? 0 : 1;
