// Lets matter.js judge tasim's encoding. Each argument after the first is OPCODE:HEX.
//   compare  The arguments must decode to the values below. Prints matter.js's own encoding of each.
//   accept   The arguments must be valid, and must come out the same when matter.js encodes what it decoded.
import * as matter from "@matter/types";
import assert from "node:assert/strict";

const schemas = [null, matter.TlvStatusResponse, matter.TlvReadRequest, matter.TlvSubscribeRequest,
                 matter.TlvSubscribeResponse, matter.TlvDataReport, matter.TlvWriteRequest, matter.TlvWriteResponse,
                 matter.TlvInvokeRequest, matter.TlvInvokeResponse, matter.TlvTimedRequest];

const Sample = matter.TlvObject({
    count: matter.TlvField(0, matter.TlvUInt32),
    offset: matter.TlvField(1, matter.TlvInt16),
    name: matter.TlvField(2, matter.TlvString),
    flags: matter.TlvField(3, matter.TlvArray(matter.TlvBoolean)),
    ratio: matter.TlvField(4, matter.TlvDouble),
    nothing: matter.TlvField(5, matter.TlvNullable(matter.TlvUInt8)),
});
const sample = {count: 70000, offset: -300, name: "café", flags: [true, false], ratio: 0.1, nothing: null};
const data = Sample.encodeTlv(sample);

const node = 0x027a510000000002n;
const attribute = {endpointId: 1, clusterId: 0x0905, attributeId: 2};
const event = {endpointId: 1, clusterId: 6, eventId: 3};
const command = {endpointId: 2, clusterId: 0xfff1fc77, commandId: 4};
const reading = {
    attributeRequests: [{nodeId: node, ...attribute, listIndex: 300}, {}],
    eventRequests: [{...event, isUrgent: true}],
    eventFilters: [{eventMin: 0x100000000n}],
    isFabricFiltered: true,
    dataVersionFilters: [{path: {endpointId: 1, clusterId: 6}, dataVersion: 0xfffffffe}],
};

const values = [
    null,
    {status: 0xc9},
    reading,
    {keepSubscriptions: true, minIntervalFloorSeconds: 2, maxIntervalCeilingSeconds: 600, ...reading},
    {subscriptionId: 0x12345678, maxInterval: 600},
    {
        subscriptionId: 0x12345678,
        attributeReports: [{attributeData: {dataVersion: 7, path: attribute, data}},
                           {attributeStatus: {path: attribute, status: {status: 1, clusterStatus: 2}}}],
        eventReports: [{eventData: {path: event, eventNumber: 9, priority: 2, systemTimestamp: 1500, data}},
                       {eventStatus: {path: event, status: {status: 0xc7}}}],
        moreChunkedMessages: true,
    },
    {suppressResponse: true, timedRequest: true,
     writeRequests: [{dataVersion: 7, path: {...attribute, listIndex: null}, data}]},
    {writeResponses: [{path: attribute, status: {status: 0x92}}]},
    {suppressResponse: false, timedRequest: true,
     invokeRequests: [{commandPath: command, commandFields: data, commandRef: 5}]},
    {suppressResponse: true,
     invokeResponses: [{command: {commandPath: command, commandFields: data}},
                       {status: {commandPath: command, status: {status: 0x81}, commandRef: 5}}]},
    {timeout: 5000},
];

// Data is decoded with its schema, and an integer is the same whichever of JavaScript's two types holds it.
function plain(value, key) {
    if (key === "data" || key === "commandFields") {
        return plain(Sample.decodeTlv(value));
    }
    if (value !== null && typeof value === "object") {
        return Object.fromEntries(Object.entries(value).filter(([, member]) => member !== undefined)
                                      .map(([name, member]) => [name, plain(member, name)]));
    }
    return Number.isInteger(value) ? BigInt(value) : value;
}

const [mode, ...messages] = process.argv.slice(2);
for (const message of messages) {
    const [opcode, hex] = message.split(":");
    const schema = schemas[opcode];
    const decoded = schema.decode(Uint8Array.from(Buffer.from(hex, "hex")));
    schema.validate(decoded);
    if (mode === "compare") {
        const expected = {...values[opcode], interactionModelRevision: 10};
        assert.deepEqual(plain(decoded), plain(expected));
        console.log(Buffer.from(schema.encode(expected)).toString("hex"));
    } else {
        assert.equal(Buffer.from(schema.encode(decoded)).toString("hex"), hex);
    }
}
