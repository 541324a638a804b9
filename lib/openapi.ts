export { openApiDocument, type OpenApiDocument, type OpenApiDocumentOptions } from './openapi/document.js';
export { openApi, type OpenApiOptions } from './openapi/router.js';
