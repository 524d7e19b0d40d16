// Every way in which zigbee-herdsman may differ from tasim. Anything else fails the test.
"use strict";

// Our names for fields and commands, and its own where they differ by more than case, "_", "Req" and "Rsp".
exports.synonyms = {
    // Chatting
    SwitchChairmanResponse: ["switchCharmanRsp"],
    GetNodeInformationRequest: ["getNodeInfoReq"],
    GetNodeInformationResponse: ["getNodeInfoRsp"],
    DestinationU_ID: ["destUID"],
    SourceU_ID: ["srcUID"],
    // Voice
    SamplingFrequency: ["sampFreq"],
    CompressionType: ["compType"],
    CompressionRate: ["compRate"],
    AckNak: ["status"],
    SequenceNumber: ["zclHeaderSeqNum"],
    // Partition
    TransferPartitionedFrame: ["transferPartionedFrame"],
    FragmentationOptions: ["fragmentionOptions"],
    // Information
    RequestInformation: ["requestInfo"],
    RequestInformationResponse: ["requestInfoRsp"],
    PushInformation: ["pushInfo"],
    PushInformationResponse: ["pushInfoResponse"],
    ConfigurePushInformationTimer: ["configurePushInfoTimer"],
    // RSSI Location
    SetAbsoluteLocation: ["setAbsolute"],
    SetDeviceConfiguration: ["setDeviceConfig"],
    GetDeviceConfiguration: ["getDeviceConfig"],
    DeviceConfigurationResponse: ["deviceConfigResponse"],
    CalculationPeriod: ["calcPeriod"],
    NumberRSSIMeasurements: ["numRssiMeasurements"],
    NumberResponses: ["numResponses"],
    TargetAddress: ["targetAddr"],
    AnchorAddress: ["anchorNodeAddr"],
    BlindNodeAddress: ["blindNodeAddr"],
    MeasuringDevice: ["measuringDeviceAddr"],
    Flags: ["info"],
    Coordinate1: ["x"],
    Coordinate2: ["y"],
    Coordinate3: ["z"],
    LocationType: ["type"],
    LocationMethod: ["method"],
    LocationAge: ["age"],
    Neighbors: ["numNeighbors"],
};

exports.unknownClusters = ["billing", "data_rate_control", "data_sharing", "gaming", "payment"];

// Fields that its tables do not describe. The command's identity and its other fields are still compared.
exports.unread = {
    "information": "all",
    "chatting.JoinChatResponse": ["Users"],
    "chatting.SearchChatResponse": ["Rooms"],
    "chatting.SwitchChairmanConfirm": ["NodeInformation"],
    "voice.VoiceTransmission": ["VoiceData"],
    "partition.TransferPartitionedFrame": ["Padding"],
    "partition.WriteHandshakeParam": ["Records"],
    "partition.ReadHandshakeParamResponse": ["Records"],
};

const onSuccess = {type: "fieldEquals", field: "status", value: 0};
const unlessSet = (param, mask) => ({type: "bitMaskSet", param, mask, reversed: true});

function addCondition(command, names, condition) {
    for (const parameter of command.parameters.filter(({name}) => names.includes(name)))
        parameter.conditions = [...(parameter.conditions ?? []), condition];
}

// Frames that it misreads. Each entry must be needed, and once `repair` has put that one fault right in its
// table, it must read those frames as we do.
exports.exceptions = [
    {
        cluster: "chatting",
        commands: ["StartChatResponse", "GetNodeInformationResponse"],
        when: (fields) => fields.Status !== 0,
        reason: "TA A.10.2.4.1 and A.10.2.4.9 send the last fields only on SUCCESS; it always expects them",
        repair({commandsResponse}) {
            addCondition(commandsResponse.startChatRsp, ["cID"], onSuccess);
            addCondition(commandsResponse.getNodeInfoRsp, ["address", "endpoint", "nickName"], onSuccess);
        },
    },
    {
        cluster: "voice",
        commands: ["VoiceTransmission", "VoiceTransmissionCompletion", "ControlResponse"],
        reason: "TA A.7 numbers the client's four commands 0x00 to 0x03; it numbers them all 0x00",
        repair({commands}) {
            Object.values(commands).forEach((command, index) => (command.ID = index));
        },
    },
    {
        cluster: "rssi_location",
        commands: ["LocationDataResponse"],
        when: (fields) => fields.Status === 0 && (fields.LocationType & 0x03) !== 0,
        reason: "the ZCL omits fields of a two-dimensional or absolute location; it does so only in notifications",
        repair({commandsResponse: {locationDataResponse}}) {
            addCondition(locationDataResponse, ["coordinate3"], unlessSet("type", 0x02));
            addCondition(locationDataResponse, ["method", "qualityMeasure", "age"], unlessSet("type", 0x01));
        },
    },
    {
        cluster: "partition",
        commands: ["TransferPartitionedFrame"],
        when: (fields) => (fields.FragmentationOptions & 0x02) !== 0,
        reason: "TA Figure A.3 has a two-octet indicator; its condition for that misspells the options' name",
        repair({commands}) {
            commands.transferPartionedFrame.parameters[0].name = "fragmentationOptions";
        },
    },
    {
        cluster: "partition",
        commands: ["MultipleACK"],
        reason: "in TA A.1 the options give the identifiers' width and the list ends with the frame; its " +
            "conditions name another command's options, and it takes FirstFrameID for the list's length",
        repair({commandsResponse: {multipleAck}}) {
            multipleAck.parameters = multipleAck.parameters.filter(({name}) => name !== "nackId");
            for (const {conditions} of multipleAck.parameters.slice(1)) conditions[0].param = "ackOptions";
            exports.unread["partition.MultipleACK"] = ["NACKIds"];
        },
    },
    {
        cluster: "partition",
        commands: ["ReadHandshakeParam"],
        reason: "in TA A.1 the attribute list ends with the frame; it takes the cluster's ID for the list's length",
        repair({commands: {readHandshakeParam}}) {
            readHandshakeParam.parameters.pop();
            exports.unread["partition.ReadHandshakeParam"] = ["Attributes"];
        },
    },
];
