// The types of structured-headers name this type of the DOM's, whose library is not loaded here.
type BufferSource = ArrayBufferView | ArrayBuffer;
